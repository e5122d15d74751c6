import type { Backlog } from "../../../../application/ports/outbox_store.ts";
import type { Needs } from "../../../../application/ports/ports.ts";

const DAY_MS = 86_400_000;
const DAYS = 14;

/** How things stand. */
export interface Overview {
  users: number;
  /** The oldest first, and today last. */
  days: { at: number; logins: number; failures: number; thefts: number }[];
  backlog: Backlog[];
}

/** A large store is counted at most once a minute. */
export function overviewReader(ports: Needs<"users" | "audit" | "outbox" | "clock">): () => Promise<Overview> {
  let kept: { overview: Overview; until: number } | undefined;
  return async () => {
    const now = ports.clock.now();
    if (kept && now < kept.until) return { ...kept.overview, backlog: await ports.outbox.backlog() };
    const first = Math.floor(now / DAY_MS) - DAYS + 1;
    const [users, counts, backlog] = await Promise.all([
      ports.users.count(),
      ports.audit.countByDay(first * DAY_MS),
      ports.outbox.backlog(),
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
    const overview = { users, days, backlog };
    kept = counts.reduce((sum, { count }) => sum + count, users) > 50_000
      ? { overview, until: now + 60_000 }
      : undefined;
    return overview;
  };
}
