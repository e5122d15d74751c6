import { type Revocation, tokenRevocation } from "../../domain/sessions/revocation.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type EndPorts = Needs<"sessions" | "revocationLog" | "revocations" | "clock" | "policy">;

/** Revokes before it deletes: after a crash in between, the tokens are dead and a repeat still finds the session. */
export async function endSessions(
  ports: EndPorts,
  sessions: readonly Pick<Session, "id" | "accessTtlMs">[],
): Promise<void> {
  if (sessions.length === 0) return;
  const now = ports.clock.now();
  await revoke(
    ports,
    sessions.map(({ id, accessTtlMs }) =>
      tokenRevocation(id, { now, accessTtlMs: Math.max(accessTtlMs, ports.policy.accessTtlMs) })
    ),
  );
  await ports.sessions.delete(sessions.map(({ id }) => id));
}

/** Takes effect on this instance at once, and on the others at their next catch-up. */
export async function revoke(ports: Needs<"revocationLog" | "revocations">, entries: Revocation[]): Promise<void> {
  await ports.revocationLog.append(entries);
  ports.revocations.add(entries);
}
