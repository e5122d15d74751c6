import type { Backlog } from "../../../../application/ports/outbox_store.ts";
import type { Needs } from "../../../../application/ports/ports.ts";
import type { User } from "../../../../domain/accounts/user.ts";

const DAY_MS = 86_400_000;
const DAYS = 14;

/** How things stand. */
export interface Overview {
  users: number;
  /** The oldest first, and today last. */
  days: { at: number; logins: number; failures: number; thefts: number }[];
  backlog: Backlog[];
  /** Some of those whom mail has failed to reach. */
  unreached: User[];
}

/** A large store is counted at most once a minute. */
export function overviewReader(ports: Needs<"users" | "audit" | "outbox" | "clock">): () => Promise<Overview> {
  let kept: { overview: Overview; until: number } | undefined;
  async function outbox(): Promise<Pick<Overview, "backlog" | "unreached">> {
    const [backlog, ids] = await Promise.all([ports.outbox.backlog(), ports.outbox.failedUsers(10)]);
    return {
      backlog,
      unreached: (await Promise.all(ids.map((id) => ports.users.findById(id)))).filter((user) => user !== null),
    };
  }
  return async () => {
    const now = ports.clock.now();
    if (kept && now < kept.until) return { ...kept.overview, ...await outbox() };
    const first = Math.floor(now / DAY_MS) - DAYS + 1;
    const [users, counts, waiting] = await Promise.all([
      ports.users.count(),
      ports.audit.countByDay(first * DAY_MS),
      outbox(),
    ]);
    const days = Array.from({ length: DAYS }, (_, index) => {
      const of = (type: string): number =>
        counts.find((one) => one.day === first + index && one.type === type)?.count ?? 0;
      return {
        at: (first + index) * DAY_MS,
        logins: of("login"),
        failures: of("login_failed"),
        thefts: of("token_reused"),
      };
    });
    const overview = { users, days, ...waiting };
    kept = counts.reduce((sum, { count }) => sum + count, users) > 50_000
      ? { overview, until: now + 60_000 }
      : undefined;
    return overview;
  };
}
