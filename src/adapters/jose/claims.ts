import { type Claims, RESERVED_CLAIMS } from "../../domain/accounts/profile.ts";
import { isPasswordAlone, PASSWORD_ALONE } from "../../domain/gate/proof.ts";
import { type AccessClaims, CLIENT_ID } from "../../domain/sessions/access_token.ts";
import { isByKey } from "../../domain/api_key.ts";

export const TOKEN_TYPE = "at+jwt";

/** The `client_id` of a token that an API key was traded for. A release that knows no keys refuses it for that. */
const KEY_CLIENT_ID = "baton:key";

export interface TokenScope {
  issuer: string;
  audience: string;
}

/** RFC 9068 section 2.2, and ours from `sid` on. `ver` is the user's security version. */
export interface Payload {
  iss: string;
  aud: string;
  sub: string;
  client_id: string;
  iat: number;
  exp: number;
  nbf?: number;
  jti: string;
  sid: string;
  username: string;
  roles: readonly string[];
  permissions: readonly string[];
  ver: number;
  amr?: readonly string[];
  auth_time?: number;
  email?: string;
  name?: string;
  /** RFC 9449 section 6.1. */
  cnf?: { jkt: string };
  /** These two are in an app's token alone. */
  scope?: string;
  baton_client_ver?: number;
}

export function toPayload(claims: AccessClaims, { issuer, audience }: TokenScope): Payload {
  const { id, sessionId, username, roles, permissions, email, name, amr = PASSWORD_ALONE } = claims.principal;
  const { app, principal: { clientId = CLIENT_ID, scopes } } = claims;
  const payload: Payload = {
    iss: issuer,
    aud: app?.audience ?? audience,
    sub: id,
    client_id: isByKey(claims.principal) ? KEY_CLIENT_ID : clientId,
    iat: claims.issuedAt / 1000,
    exp: claims.expiresAt / 1000,
    jti: claims.tokenId,
    sid: sessionId,
    username,
    roles,
    permissions,
    ver: claims.securityVersion,
    // A copy, since V8 writes JSON far more slowly once it meets a frozen list.
    amr: [...amr],
    auth_time: claims.provedAt && claims.provedAt / 1000,
    email,
    name,
    cnf: claims.keyThumbprint === undefined ? undefined : { jkt: claims.keyThumbprint },
    scope: scopes?.join(" "),
    baton_client_ver: app?.securityVersion,
  };
  return claims.principal.claims ? { ...claims.principal.claims, ...payload } : payload;
}

/** Null if a claim is missing or of the wrong type. Frozen, because requests with the same token share the result. */
export function fromPayload(payload: Partial<Payload>): AccessClaims | null {
  const { sub, sid, jti, username, roles, permissions, iat, exp, ver, email, name, amr, auth_time: provedAt } = payload;
  if (typeof sub !== "string" || typeof sid !== "string" || typeof jti !== "string") return null;
  if (typeof iat !== "number" || typeof exp !== "number" || typeof ver !== "number") return null;
  if (typeof username !== "string" || !isTextList(roles) || !isTextList(permissions)) return null;
  const { cnf } = payload;
  if (cnf !== undefined && typeof cnf?.jkt !== "string") return null;
  const { aud, client_id: clientId = CLIENT_ID, scope, baton_client_ver: clientVersion } = payload;
  const isApps = clientId !== CLIENT_ID && clientId !== KEY_CLIENT_ID;
  if (isApps && (typeof aud !== "string" || typeof scope !== "string" || typeof clientVersion !== "number")) {
    return null;
  }
  return {
    principal: Object.freeze({
      id: sub,
      username,
      roles: Object.freeze(roles),
      permissions: Object.freeze(permissions),
      sessionId: sid,
      ...typeof email === "string" && { email },
      ...typeof name === "string" && { name },
      ...customClaims(payload),
      ...isTextList(amr) && !isPasswordAlone(amr) && { amr: Object.freeze(amr) },
      ...isApps && { clientId, scopes: Object.freeze(scope!.split(" ").filter(Boolean)), expiresAt: exp },
    }),
    tokenId: jti,
    securityVersion: ver,
    provedAt: typeof provedAt === "number" ? provedAt * 1000 : undefined,
    issuedAt: iat * 1000,
    expiresAt: exp * 1000,
    ...cnf && { keyThumbprint: cnf.jkt },
    ...isApps && { app: { audience: aud!, securityVersion: clientVersion! } },
  };
}

function customClaims(payload: object): { claims: Claims } | undefined {
  const names = Object.keys(payload).filter((name) => !RESERVED_CLAIMS.has(name));
  if (names.length === 0) return undefined;
  return { claims: deepFreeze(Object.fromEntries(names.map((name) => [name, (payload as Claims)[name]]))) };
}

function deepFreeze<Value>(value: Value): Value {
  if (typeof value === "object" && value !== null) Object.values(value).forEach(deepFreeze);
  return Object.freeze(value);
}

function isTextList(value: unknown): value is readonly string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}
