import { accountDisabled, invalidCredentials, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { NewProof } from "../../domain/gate/proof.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { mayUse, newSession, type Session } from "../../domain/sessions/session.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { dropSessions, type EndPorts, endSessions } from "../sessions/end_sessions.ts";
import { type IssuePorts, issueTokens } from "../sessions/issue_tokens.ts";
import { liveSessions } from "../sessions/live_sessions.ts";

export type StartPorts = Needs<"users"> & IssuePorts & EndPorts & AuditPorts;

/** This user's earlier session in the same browser, whose apps a new one takes over, and the id that its cookie named. */
export interface Replaced {
  id: string;
  session: Session;
}

/** For the login gate alone, which decides whether the proof is enough. */
export async function startSession(
  ports: StartPorts,
  user: User,
  { proof, replaced, caller }: { proof: NewProof; replaced?: Replaced; caller: Caller },
): Promise<IssuedTokens> {
  const { users, sessions, crypto, policy } = ports;
  await ports.revocations.ensureFresh();
  const earlier = await sessions.listByUser(user.id);
  const now = ports.clock.now();
  const stay = replaced && { browserId: replaced.session.browserId, replacedId: replaced.id };
  const fields = { ...caller, ...stay, id: crypto.randomId(), salt: crypto.randomId() };
  const session = newSession(fields, { user, now, policy, proof });
  await sessions.create(session);

  // A password change or disabling either comes after this read and finds the session, or comes before and shows here.
  const current = await users.findById(user.id);
  if (!current || !mayUse(current, session, policy)) {
    await sessions.delete([session.id]);
    throw current?.enabled === false ? accountDisabled() : invalidCredentials();
  }

  const tokens = await issueTokens(ports, { session, user: current, now });
  if (replaced) {
    await dropSessions(ports, [replaced.session]);
    await recordAudit(ports, "logout", { caller, user, sessionId: replaced.session.id, bySelf: true });
  }
  await enforceSessionLimit(ports, current, { earlier, caller });
  return tokens;
}

/** Sessions that existed before this login go first, so that a new login never loses to an old one. */
async function enforceSessionLimit(
  ports: StartPorts,
  user: User,
  { earlier, caller }: { earlier: Session[]; caller: Caller },
): Promise<void> {
  const earlierIds = new Set(earlier.map(({ id }) => id));
  const excess = (await liveSessions(ports, user))
    .sort((a, b) => Number(earlierIds.has(a.id)) - Number(earlierIds.has(b.id)))
    .slice(ports.policy.maxSessions);
  await endSessions(ports, excess);
  await Promise.all(
    excess.map(({ id }) =>
      recordAudit(ports, "session_revoked", { caller, user, bySelf: true, sessionId: id, detail: "session limit" })
    ),
  );
}
