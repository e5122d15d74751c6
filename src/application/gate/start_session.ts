import { accountDisabled, invalidCredentials, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { NewProof } from "../../domain/gate/proof.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { mayUse, newSession, type Session } from "../../domain/sessions/session.ts";
import { auditEvent, type AuditPorts } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { type EndPorts, makeRoom } from "../sessions/end_sessions.ts";
import { type IssuePorts, issueTokens } from "../sessions/issue_tokens.ts";
import { liveSessions } from "../sessions/live_sessions.ts";
import { tryStoring } from "../sessions/tentative_session.ts";

export type StartPorts = Needs<"users" | "offerBinding"> & IssuePorts & EndPorts & AuditPorts;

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
  const earlier = await sessions.listByUser(user.id, { withGrants: false });
  const now = ports.clock.now();
  const stay = replaced && { browserId: replaced.session.browserId, replacedId: replaced.id };
  const fields = { ...caller, ...stay, id: crypto.randomId(), salt: crypto.randomId() };
  const session = newSession(fields, { user, now, policy, proof });
  const { tokens, live } = await tryStoring(ports, session, async () => {
    // Signed first, so that the key which "log everyone out" makes cannot sign for a version that it has ended.
    const tokens = await issueTokens(ports, { session, user, now, keyThumbprint: caller.keyThumbprint });
    // A change of the user either comes after this read and finds the session, or comes before and shows here.
    const current = await users.findById(user.id);
    if (!current || !mayUse(current, session, policy)) {
      throw current?.enabled === false ? accountDisabled() : invalidCredentials();
    }
    return { tokens, live: await liveSessions(ports, current) };
  });

  // Sessions that existed before this login go first, so that a new login never loses to an old one.
  const earlierIds = new Set(earlier.map(({ id }) => id));
  const excess = live.filter(({ id }) => id !== replaced?.session.id)
    .sort((a, b) => Number(earlierIds.has(a.id)) - Number(earlierIds.has(b.id))).slice(policy.maxSessions);
  const dropped = replaced ? [replaced.session] : [];
  const by = { caller, user, bySelf: true };
  const records = [
    ...dropped.map(({ id }) => auditEvent(ports, "logout", { ...by, sessionId: id })),
    ...excess.map(({ id }) => auditEvent(ports, "session_revoked", { ...by, sessionId: id, detail: "session limit" })),
  ];
  await makeRoom(ports, { ended: excess, dropped, records });
  return ports.offerBinding ? { ...tokens, bindingOffer: ports.offerBinding(session) } : tokens;
}
