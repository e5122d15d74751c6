import type { AuditEvent } from "../../domain/audit/event.ts";
import type { Caller } from "../../domain/caller.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { isKeyOf, missingProof } from "../../domain/sessions/binding.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { checkAccessToken, type CheckPorts } from "./check_access_token.ts";
import { ANY_CLIENT, type FindPorts, findTokenSession } from "./find_token_session.ts";

export type BoundPorts = Needs<"users" | "throttles"> & CheckPorts & FindPorts & AuditPorts;

const RECORDED_EVERY_MS = 15 * 60_000;

/** What a request shows to be from the device that a session is bound to. */
export interface Holder {
  caller: Caller;
  /** A browser gets its access cookie only for a proof, so a valid one stands in for that. */
  accessToken?: string;
  /** A browser says that it could not prove itself just now. */
  isExcused?: boolean;
}

/** The claims of a browser's access cookie, if that is valid and of this session. */
export async function vouchingToken(
  ports: CheckPorts,
  session: Session,
  token?: string,
): Promise<AccessClaims | undefined> {
  const check = await checkAccessToken(ports, session.binding?.browser ? token : undefined);
  return check.status === "valid" && check.claims.principal.sessionId === session.id ? check.claims : undefined;
}

/** Whether a browser may still hold this cookie, and so have seen no need to prove itself, though its token is no good. */
export async function diedEarly(ports: CheckPorts, token: string | undefined): Promise<boolean> {
  const check = await checkAccessToken(ports, token);
  return "claims" in check && check.status !== "valid" && ports.clock.now() < check.claims.expiresAt;
}

/** Whether whoever has a token of this session may end it. */
export async function holdsKey(ports: CheckPorts, session: Session, { caller, accessToken }: Holder): Promise<boolean> {
  return !session.binding || isKeyOf(session.binding, caller.keyThumbprint) ||
    await vouchingToken(ports, session, accessToken) !== undefined;
}

export async function demandKey(ports: BoundPorts, session: Session, holder: Holder): Promise<void> {
  if (await holdsKey(ports, session, holder)) return;
  await recordUnlessExcused(ports, session, holder);
  throw missingProof();
}

/** The owner's own browser can come without a proof too. */
export async function recordUnlessExcused(
  ports: BoundPorts,
  session: Session,
  { caller, accessToken, isExcused }: Holder,
): Promise<void> {
  const mayBeOwner = session.binding?.browser && (isExcused || await diedEarly(ports, accessToken));
  if (!mayBeOwner) await recordUnproved(ports, session, caller);
}

/** At a bounded rate, since whoever has the token can go on trying. Never fails: the refusal matters more. */
async function recordUnproved(ports: BoundPorts, { id, userId }: Session, caller: Caller): Promise<void> {
  const key = ports.crypto.digest(`unproved ${id}`);
  const isDue = await ports.throttles.take({ key, limit: 1, windowMs: RECORDED_EVERY_MS }).then(
    (until) => until === null,
    () => false,
  );
  const user = isDue && await ports.users.findById(userId).catch(() => null);
  if (user) await recordAudit(ports, "token_unproved", { caller, user, sessionId: id });
}

/** The same for a refresh token that came with a proof which was no good. */
export async function recordBadProof(ports: BoundPorts, refreshToken: string, caller: Caller): Promise<void> {
  const found = await findTokenSession(ports, refreshToken, ANY_CLIENT).catch(() => undefined);
  if (found?.status === "found" && found.session.binding) await recordUnproved(ports, found.session, caller);
}

/** For each of one user's sessions that has one, the latest record of a token that came without its key. */
export async function latestUnproved(
  { audit }: Needs<"audit">,
  sessions: readonly Session[],
): Promise<Map<string | null, AuditEvent>> {
  const bound = sessions.find(({ binding }) => binding);
  const records = bound ? await audit.list({ userId: bound.userId, type: "token_unproved", limit: 200 }) : [];
  return new Map(records.toReversed().map((record) => [record.sessionId, record]));
}
