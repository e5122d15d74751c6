import { nameProblem } from "../../../domain/accounts/profile.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { toMilliseconds } from "../../../domain/duration.ts";
import type { FieldError } from "../../../domain/errors.ts";
import type { Policy, RoleTable } from "../../../domain/policy.ts";
import { CLIENT_ID } from "../../../domain/sessions/access_token.ts";
import { redirectUriProblem, webUriProblem } from "./redirect_uri.ts";
import { STANDARD_SCOPES } from "./scopes.ts";

/** Every client can take RS256, and many nothing else. EdDSA is much quicker to sign. */
export const ID_TOKEN_ALGORITHMS = ["RS256", "EdDSA"] as const;
export type IdTokenAlgorithm = typeof ID_TOKEN_ALGORITHMS[number];

/** What an operator decides about an app. */
export interface ClientTerms {
  readonly name: string;
  readonly redirectUris: readonly string[];
  /** Where a logout that the app asked for may return to. */
  readonly logoutUris: readonly string[];
  readonly backchannelLogoutUri: string | null;
  /** A user needs one of these to enter. With none, anyone may. */
  readonly roles: readonly string[];
  /** The `aud` of its access tokens, if that is not its own id. */
  readonly audience: string | null;
  /** What it may ask for beyond the standard scopes. */
  readonly scopes: readonly string[];
  /** Of BATON_RESOURCES, those that it may ask for in place of its own audience. */
  readonly resources: readonly string[];
  readonly pkce: boolean;
  /** `pkce` turns itself on when the app first redeems a code with it. */
  readonly pkceOnceUsed: boolean;
  /** Whether a public app's users are asked. */
  readonly consent: boolean;
  readonly deviceFlow: boolean;
  /** It gets no token without a DPoP proof. */
  readonly requireDpop: boolean;
  /** A duration for which the network that has spent a refresh token may present it again. */
  readonly refreshGrace: string | null;
  readonly clientCredentials: boolean;
  readonly idTokenOnRefresh: boolean;
  /** Its logout tokens' too. */
  readonly idTokenAlg: IdTokenAlgorithm;
}

/** An app that logs its users in by OpenID Connect. */
export interface Client extends ClientTerms {
  /** What grants and consents name. It is random, so that an app which is deleted and added again inherits nothing. */
  readonly id: string;
  /** What the app and its tokens name: one that was chosen, or else `id`. */
  readonly clientId: string;
  /** BATON_APPS has made it, and nothing else may change it. */
  readonly isDeclared?: boolean;
  /** Set if nobody registered it, so that its name is its own word. Only a `host` that publishes it vouches for it. */
  readonly guest?: { readonly host: string | null };
  /** Null for a public client: one that runs on its user's device, and so can keep no secret. */
  readonly secretHash: string | null;
  /** Its access tokens belong to one version, and die when it is raised. */
  readonly securityVersion: number;
  readonly revision: number;
  readonly createdAt: number;
}

/** What an app has that was stored before there were these. */
export const LATER_TERMS = {
  resources: [],
  pkceOnceUsed: false,
  consent: true,
  deviceFlow: false,
  requireDpop: false,
  refreshGrace: null,
  idTokenAlg: "RS256",
} satisfies Partial<ClientTerms>;

export const DEFAULT_TERMS: ClientTerms = {
  name: "",
  redirectUris: [],
  logoutUris: [],
  backchannelLogoutUri: null,
  roles: [],
  audience: null,
  scopes: [],
  pkce: true,
  clientCredentials: true,
  idTokenOnRefresh: false,
  ...LATER_TERMS,
};

const MAX_LISTED = 20;

/** The `id` of an app that has a chosen `clientId` starts otherwise, so that a release which knows none refuses it. */
export const ID_PREFIXES = { own: "app_", chosen: "apc_", guest: "apg_" };

export function isGeneratedId(text: string): boolean {
  return /^ap[pcg]_[\w-]{22}$/.test(text);
}

export function isClientId(text: string): boolean {
  return /^[A-Za-z\d][\w.-]{0,99}$/.test(text) && text !== CLIENT_ID && !/^ap[cg]_[\w-]{22}$/.test(text);
}

export function secretProblem(secret: string): string | undefined {
  if (!/^[!-~]{16,256}$/.test(secret)) {
    return "must be 16 to 256 ASCII characters without spaces; make one with: openssl rand -hex 32";
  }
}

export function isPublic({ secretHash }: Client): boolean {
  return secretHash === null;
}

/** Any program on a device can pose as a public client. A confidential one is the operator's own. */
export function needsConsent(client: Client): boolean {
  return isPublic(client) && client.consent;
}

export function audienceOf({ audience, clientId }: Client): string {
  return audience ?? clientId;
}

/** A role that is no longer configured lets no one in. */
export function mayEnter({ roles }: Client, user: User, table: RoleTable): boolean {
  return roles.length === 0 || roles.some((role) => table.has(role) && user.roles.includes(role));
}

/** Whether tokens that were issued before this change may say more than they would now. */
export function outdatesTokens(before: Client, after: Client): boolean {
  const hasLost = (had: readonly string[], has: readonly string[]): boolean => had.some((one) => !has.includes(one));
  return before.secretHash !== after.secretHash || before.audience !== after.audience ||
    (before.clientCredentials && !after.clientCredentials) || hasLost(before.scopes, after.scopes) ||
    hasLost(before.resources, after.resources) || (!before.requireDpop && after.requireDpop) ||
    (after.roles.length > 0 && (before.roles.length === 0 || hasLost(before.roles, after.roles)));
}

export function clientProblems(client: Client, policy: Pick<Policy, "roles" | "issuer" | "audience">): FieldError[] {
  const { clientId, name, redirectUris, audience, backchannelLogoutUri } = client;
  const uriProblem = (uri: string): string | undefined => redirectUriProblem(uri, policy.issuer);
  return Object.entries({
    clientId: !isClientId(clientId)
      ? `must be up to 100 letters, digits and _ . -, start with a letter or digit, and not be ${CLIENT_ID}`
      : clientId === policy.audience && "must differ from BATON_AUDIENCE",
    name: name === "" ? "is required" : isGeneratedId(name) ? "must not look like a client id" : nameProblem(name),
    redirectUris: isPublic(client) && redirectUris.length === 0 && !client.deviceFlow
      ? "is required for a public client that does not use the device flow"
      : listProblem(redirectUris, uriProblem),
    logoutUris: listProblem(client.logoutUris, uriProblem),
    backchannelLogoutUri: backchannelLogoutUri !== null && webUriProblem(backchannelLogoutUri),
    roles: client.roles.some((role) => !policy.roles.has(role)) &&
      `must be among ${[...policy.roles.keys()].join(", ")} (BATON_ROLES)`,
    audience: audience !== null && audienceProblem(audience, policy.audience),
    scopes: listProblem(client.scopes, scopeProblem),
    consent: !client.consent && redirectUris.some((uri) => !uri.startsWith("https://")) &&
      "needs every redirect URI to be https before users are spared the question, since any program on a device can use another kind",
    refreshGrace: client.refreshGrace !== null && !(toMilliseconds(client.refreshGrace) <= 24 * 3600_000) &&
      "must be a number and a unit, such as 30m, and at most 1d",
    idTokenAlg: !ID_TOKEN_ALGORITHMS.includes(client.idTokenAlg) && `must be ${ID_TOKEN_ALGORITHMS.join(" or ")}`,
    pkce: isPublic(client) && !client.pkce && "cannot be turned off for a public client",
  }).flatMap(([field, message]) => message ? [{ field, message }] : []);
}

function listProblem(items: readonly string[], problemOf: (item: string) => string | undefined): string | undefined {
  return items.length > MAX_LISTED ? `must be at most ${MAX_LISTED}` : items.map(problemOf).find(Boolean);
}

function audienceProblem(audience: string, ownAudience: string): string | undefined {
  if (!/^[!#-[\]-~]{1,200}$/.test(audience)) return "must be up to 200 ASCII characters, with no spaces";
  if (audience === ownAudience) {
    return "must differ from BATON_AUDIENCE, or the app's tokens would pass for Baton's own";
  }
}

function scopeProblem(scope: string): string | undefined {
  if (!/^[\w.:/-]{1,64}$/.test(scope)) return "must each be up to 64 letters, digits and _ . : / -";
  if (STANDARD_SCOPES.includes(scope)) return `must leave out ${scope}, which every app may ask for`;
}

/** Picked by name, so that neither a hash nor what a later release has stored can slip in. */
export function termsOf(client: Client): ClientTerms {
  const names = Object.keys(DEFAULT_TERMS) as (keyof ClientTerms)[];
  const terms = Object.fromEntries(names.map((name) => [name, client[name]])) as unknown as ClientTerms;
  return { ...terms, clientCredentials: client.clientCredentials && !isPublic(client) };
}
