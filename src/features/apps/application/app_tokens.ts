import { ownUser } from "../../../application/accounts/own_user.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { type BoundPorts, demandKey } from "../../../application/sessions/bound_sessions.ts";
import {
  checkAccessToken,
  type CheckPorts,
  checkPresented,
  isInForce,
  type PresentedToken,
  refusalFor,
} from "../../../application/sessions/check_access_token.ts";
import { dropSession, type EndPorts } from "../../../application/sessions/end_sessions.ts";
import { findTokenSession } from "../../../application/sessions/find_token_session.ts";
import {
  type IssuePorts,
  type IssueTerms,
  issueTokens,
  type PresentingApp,
} from "../../../application/sessions/issue_tokens.ts";
import { type LivePorts, liveSessions } from "../../../application/sessions/live_sessions.ts";
import type { Caller } from "../../../domain/caller.ts";
import { toMilliseconds } from "../../../domain/duration.ts";
import { BatonError } from "../../../domain/errors.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import { claimsForApp, claimsOfApp } from "../domain/app_token.ts";
import { audienceOf, type Client, isClientId, isPublic, mayEnter } from "../domain/client.ts";
import { allowedScopes, covers, outlivesBrowser } from "../domain/scopes.ts";
import { aimedAtUrl, demandTarget } from "../domain/target.ts";
import { userClaims } from "../domain/user_claims.ts";
import type { AppNeeds } from "./ports.ts";

export type AppIssuePorts = IssuePorts & AppNeeds<"idTokens" | "resources" | "memberships">;

interface AppTerms {
  client: Client;
  /** Fewer than were granted, for this access token alone. */
  scopes?: readonly string[];
  resource?: string | string[];
  /** Absent if none is wanted. */
  idToken?: { nonce?: string };
}

export async function issueAppTokens(
  ports: AppIssuePorts,
  terms: IssueTerms,
  { client: app, scopes: wanted, resource, idToken: identity }: AppTerms,
): Promise<IssuedTokens> {
  const { session, user } = terms;
  const client = aimedAtUrl(app, session.grant?.resource, ports.resources);
  if (!client) throw new OAuthError("invalid_grant", "This app may no longer use that resource.");
  demandTarget(resource, client);
  const granted = session.grant?.scopes ?? [];
  // Some clients repeat all that they first asked for, with the scopes that were ignored then.
  const scopes = allowedScopes(wanted ?? granted, client, ports);
  if (!covers(granted, scopes)) throw new OAuthError("invalid_scope", "scope must be among those granted.");
  demandOwnAudience(ports, client);
  const { methods, at } = session.proof;
  const [tokens, idToken] = await Promise.all([
    issueTokens(ports, { ...terms, adapt: (claims) => claimsForApp(claims, client, scopes) }),
    identity && scopes.includes("openid")
      ? ports.idTokens.sign("JWT", client, {
        ...userClaims(user, scopes, { table: ports.policy.roles, isGuest: client.guest !== undefined }),

        sid: session.browserId,
        auth_time: Math.floor(at / 1000),
        amr: methods,
        nonce: identity.nonce,
      })
      : undefined,
  ]);
  return { ...tokens, idToken };
}

/** What rotation and introspection have to know of an app that presents a refresh token. */
export function presentingApp(
  ports: AppIssuePorts & LivePorts,
  client: Client,
  asked: Pick<AppTerms, "scopes" | "resource"> = {},
): PresentingApp {
  return {
    id: client.id,
    clientId: client.clientId,
    graceMs: toMilliseconds(client.refreshGrace ?? "0"),
    hasSecret: !isPublic(client),
    async admits({ grant, browserId, binding }, user) {
      if (client.requireDpop && !binding) return false;
      if (!mayEnter(client, user, ports.policy.roles) || !aimedAtUrl(client, grant!.resource, ports.resources)) {
        return false;
      }
      const hasBrowser = async (): Promise<boolean> =>
        (await liveSessions(ports, user)).some((one) => one.browserId === browserId);
      // Twice, since a list that is read while a login replaces the browser's session may have neither.
      return outlivesBrowser(grant!) || await hasBrowser() || await hasBrowser();
    },
    issue: (_, terms) =>
      issueAppTokens(ports, terms, { client, ...asked, idToken: client.idTokenOnRefresh ? {} : undefined }),
  };
}

/** RFC 6749 section 4.4: a token for the app itself, with no user and no refresh token. */
export async function issueOwnToken(
  ports: IssuePorts & Needs<"clock">,
  client: Client,
  { scopes = client.scopes, keyThumbprint }: { scopes?: readonly string[]; keyThumbprint?: string },
): Promise<Pick<IssuedTokens, "accessToken" | "expiresInSeconds" | "principal" | "isBound">> {
  if (isPublic(client) || !client.clientCredentials) {
    throw new OAuthError("unauthorized_client", "This app may not use client_credentials.");
  }
  if (!covers(client.scopes, scopes)) {
    throw new OAuthError("invalid_scope", "scope must be among those that the app is registered with.");
  }
  demandOwnAudience(ports, client);
  const { signer, crypto, clock, policy } = ports;
  const claims = claimsOfApp(client, {
    scopes,
    tokenId: crypto.uuid(),
    now: clock.now(),
    lifetimeMs: policy.accessTtlMs,
  });
  const expiresInSeconds = (claims.expiresAt - claims.issuedAt) / 1000;
  const accessToken = await signer.sign({ ...claims, keyThumbprint });
  return { accessToken, expiresInSeconds, principal: claims.principal, isBound: keyThumbprint !== undefined };
}

/** RFC 7009. Ends the grant of either kind of token, if it is this app's. A secret is as good as the key of a bound one. */
export async function revokeAppToken(
  ports: BoundPorts & EndPorts,
  client: Client,
  { token, caller }: { token: string; caller: Caller },
): Promise<void> {
  const found = await findTokenSession(ports, token, client.id);
  async function end(session: Session): Promise<void> {
    if (isPublic(client)) await demandKey(ports, session, { caller });
    await dropSession(ports, session);
  }
  if (found.status === "found") return end(found.session);
  const check = await checkAccessToken(ports, token, ({ principal }) => principal.clientId === client.clientId);
  if (!("claims" in check) || check.status === "key_revoked") return;
  const { principal: { sessionId: id }, issuedAt, expiresAt } = check.claims;
  const session = await ports.sessions.find(id);
  if (session) return end(session);
  if (isInForce(check) || check.status === "premature") {
    await dropSession(ports, { id, accessTtlMs: expiresAt - issuedAt });
  }
}

/** OpenID Connect Core section 5.3. It reads the user store, so it shows a change before the next refresh does. */
export async function userInfo(
  ports: CheckPorts & Needs<"users" | "policy" | "memberships">,
  presented: PresentedToken,
): Promise<object> {
  const check = await checkPresented(ports, presented, ({ principal }) => principal.id !== principal.clientId);
  if (check.status !== "valid") throw refusalFor(check.status);
  const { principal } = check.claims;
  const { scopes = [] } = principal;
  if (!scopes.includes("openid")) throw new BatonError("forbidden", "This needs the scope openid.");
  const isGuest = !isClientId(principal.clientId!);
  const user = await ownUser(ports, principal);
  const organizations = scopes.includes("organizations") && !isGuest && await ports.memberships?.listOf(user);
  return { ...userClaims(user, scopes, { table: ports.policy.roles, isGuest }), ...organizations && { organizations } };
}

/** BATON_AUDIENCE may have changed since the app was registered. An earlier release's middleware looks at `aud` alone. */
function demandOwnAudience({ policy }: Needs<"policy">, client: Client): void {
  if (audienceOf(client) !== policy.audience) return;
  throw new OAuthError("unauthorized_client", "This app's audience is BATON_AUDIENCE. Give it one of its own.");
}
