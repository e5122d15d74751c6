import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { type EndPorts, makeRoom } from "../../../application/sessions/end_sessions.ts";
import { tryStoring } from "../../../application/sessions/tentative_session.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { type Grant, isLive, mostRecentFirst, newSession, type Session } from "../../../domain/sessions/session.ts";
import type { AppAuditType } from "../domain/audit_types.ts";
import { type Client, mayEnter, needsConsent } from "../domain/client.ts";
import { hasConsented, hasEndedSince } from "../domain/consents.ts";
import { aimedAtUrl } from "../domain/target.ts";
import { type AppIssuePorts, issueAppTokens } from "./app_tokens.ts";

export type GrantPorts = Needs<"users"> & AppIssuePorts & EndPorts & AuditPorts;

const MAX_GUEST_GRANTS = 100;

export interface NewGrant {
  id: string;
  /** The browser's session in which the user let the app in. */
  origin: Session;
  /** From before `origin` was read; see `issueTokens`. */
  now: number;
  client: Client;
  scopes: readonly string[];
  resource?: string;
  /** The user has just agreed to this very grant, which is for a device of its own. */
  isForDevice?: boolean;
  /** A logout of `origin` since then was not meant for this grant. */
  outlivesOrigin?: boolean;
  /** When the user let the app in. */
  agreedAt: number;
  nonce?: string;
  caller: Caller;
}

/**
 * Opens a session of the app's own, with the proof of the one that it comes from. Fails with `invalid_grant` if that one is
 * over, or its user no longer may or wants to let the app in.
 */
export async function openGrant(ports: GrantPorts, request: NewGrant): Promise<IssuedTokens> {
  const { sessions, users, crypto, policy } = ports;
  const { id, origin, now, client, scopes, resource, isForDevice, nonce, caller } = request;
  const isLasting = isForDevice || client.guest !== undefined;
  const owner = await users.findById(origin.userId);
  const holds = (user: User | null): user is User =>
    user !== null && isLive(origin, user, { now, policy }) && mayEnter(client, user, policy.roles) &&
    aimedAtUrl(client, resource, ports.resources) !== undefined && !hasEndedSince(user, client.id, request.agreedAt) &&
    (isLasting || !needsConsent(client) ||
      hasConsented(user, client, { scopes, resource: resource ? { url: resource } : undefined }));
  if (!holds(owner)) throw notGranted();

  const grant: Grant = { clientId: client.id, scopes, ...resource && { resource }, ...isLasting && { isLasting } };
  const fields = {
    id,
    salt: crypto.randomId(),
    browserId: origin.browserId,
    grant,
    address: isLasting ? caller.address : null,
    userAgent: null,
  };
  const { keyThumbprint } = caller;
  const session = newSession({ ...fields, keyThumbprint }, { user: owner, now, policy, proof: origin.proof });
  const { tokens, user, stored } = await tryStoring(ports, session, async () => {
    // Signed first, so that logging everyone out either revokes this key or shows below.
    const tokens = await issueAppTokens(ports, { session, user: owner, now, keyThumbprint }, {
      client,
      idToken: { nonce },
    });
    // A logout or a change of the user either comes after these reads and finds the grant, or came before and shows here.
    const [user, stored] = await Promise.all([
      users.findById(owner.id),
      sessions.listByUser(owner.id),
      ports.revocations.freshness.reloadNow(),
    ]);
    const isEnded = (!request.outlivesOrigin && ports.revocations.has(origin.id)) || ports.revocations.has(id);
    if (!holds(user) || isEnded) throw notGranted();
    return { user, stored, tokens };
  });

  await Promise.all([
    makeRoom(ports, {
      ended: [],
      dropped: excessGrants(
        session,
        stored,
        client.guest ? Math.max(MAX_GUEST_GRANTS, policy.maxSessions) : policy.maxSessions,
      ),
    }),
    recordAudit<AppAuditType>(ports, "app_login", {
      caller,
      user,
      bySelf: true,
      sessionId: id,
      detail: client.guest ? client.clientId : client.name,
    }),
  ]);
  return tokens;
}

function notGranted(): OAuthError {
  return new OAuthError("invalid_grant", "The user has logged out, or no longer lets this app in.");
}

/**
 * An app's grants have a limit of their own, so that they never push out a browser's session. Most apps leave one
 * behind at each login, so those that a later one from the same browser has followed go first.
 */
function excessGrants(newest: Session, stored: readonly Session[], limit: number): Session[] {
  // Anyone can make more apps that nobody registered, so those share a limit.
  const kindOf = ({ grant }: Session): string | undefined => grant?.clientId.replace(/^apg_.*/, "guest");
  const others = stored.filter((one) => one.id !== newest.id && kindOf(one) === kindOf(newest));
  const grants = [newest, ...others.sort(mostRecentFirst)];
  const browserIds = grants.map(({ browserId }) => browserId);
  const isLatest = (_: Session, index: number): boolean => browserIds.indexOf(browserIds[index]) === index;
  return [...new Set([...grants.filter(isLatest), ...grants])].slice(limit);
}
