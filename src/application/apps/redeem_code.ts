import type { User } from "../../domain/accounts/user.ts";
import { isPublic, mayEnter } from "../../domain/apps/client.ts";
import { hasConsented } from "../../domain/apps/consents.ts";
import type { Caller } from "../../domain/caller.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { isLive, isReadable, mostRecentFirst, newSession, type Session } from "../../domain/sessions/session.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { dropSessions, type EndPorts } from "../sessions/end_sessions.ts";
import { type AppIssuePorts, issueAppTokens } from "./app_tokens.ts";
import { grantIdOf, invalidCode, openCode, type Redemption, spendCode } from "./codes.ts";

export type RedeemPorts = Needs<"users" | "tickets"> & AppIssuePorts & EndPorts & AuditPorts;

/** Opens a grant: a session of the app's own, with the proof of the browser session that it comes from. */
export async function redeemCode(ports: RedeemPorts, request: Redemption & { caller: Caller }): Promise<IssuedTokens> {
  const { sessions, users, crypto, policy } = ports;
  const { client, caller } = request;
  const now = ports.clock.now();
  const code = openCode(ports, request);
  const id = grantIdOf(ports, code);

  const origin = await sessions.find(code.sessionId);
  if (!origin || !isReadable(origin) || !await spendCode(ports, code, origin)) {
    // RFC 6749 section 4.1.2. The first use may still be under way, so its grant is revoked unseen.
    await dropSessions(ports, [{ id, accessTtlMs: policy.accessTtlMs }]);
    throw invalidCode();
  }

  const owner = await users.findById(origin.userId);
  const holds = (user: User | null): user is User =>
    user !== null && isLive(origin, user, { now, policy }) && mayEnter(client, user, policy.roles) &&
    (!isPublic(client) || hasConsented(user, client, code.scopes));
  if (!holds(owner)) throw invalidCode();
  const grant = { clientId: client.id, scopes: code.scopes };
  const fields = { id, salt: crypto.randomId(), browserId: origin.browserId, grant, address: null, userAgent: null };
  const session = newSession(fields, { user: owner, now, policy, proof: origin.proof });
  await sessions.create(session);

  // A logout or a change of the user either comes after these reads and finds the grant, or came before and shows here.
  const [user, stored] = await Promise.all([
    users.findById(owner.id),
    sessions.listByUser(owner.id),
    ports.revocations.freshness.reloadNow(),
  ]);
  if (!holds(user) || ports.revocations.has(origin.id) || ports.revocations.has(id)) {
    await sessions.delete([id]);
    throw invalidCode();
  }

  const [tokens] = await Promise.all([
    issueAppTokens(ports, { session, user, now }, { client, idToken: { nonce: code.nonce ?? undefined } }),
    dropSessions(ports, excessGrants(session, stored, policy.maxSessions)),
    recordAudit(ports, "app_login", { caller, user, bySelf: true, sessionId: id, detail: client.name }),
  ]);
  return tokens;
}

/**
 * An app's grants have a limit of their own, so that they never push out a browser's session. Most apps leave one
 * behind at each login, so those that a later one from the same browser has followed go first.
 */
function excessGrants(newest: Session, stored: readonly Session[], limit: number): Session[] {
  const clientId = newest.grant?.clientId;
  const others = stored.filter((one) => one.id !== newest.id && one.grant?.clientId === clientId);
  const grants = [newest, ...others.sort(mostRecentFirst)];
  const browserIds = grants.map(({ browserId }) => browserId);
  const isLatest = (_: Session, index: number): boolean => browserIds.indexOf(browserIds[index]) === index;
  return [...new Set([...grants.filter(isLatest), ...grants])].slice(limit);
}
