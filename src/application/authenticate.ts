import { BatonError } from "../domain/errors.ts";
import type { AccessClaims, IssuedTokens, Principal } from "../domain/sessions/access_token.ts";
import { parseRefreshToken } from "../domain/sessions/refresh_token.ts";
import {
  type CheckPorts,
  checkPresented,
  type PresentedToken,
  refusalFor,
  type TokenCheck,
} from "./sessions/check_access_token.ts";

export interface Credentials extends PresentedToken {
  /** Absent if the request has no refresh token, or its reply could not carry a new pair. */
  renewal?: Renewal;
}

export interface Renewal {
  refreshToken: string;
  /** Browsers drop the access cookie when it expires, so there the refresh token has to do alone. */
  standsAlone: boolean;
  /** The new access token will take the old one's place, so it is worth getting before that expires. */
  isEager?: boolean;
  /** Spends the refresh token, in this process or at a remote Baton. */
  rotate(options?: { isEarly: boolean }): Promise<IssuedTokens>;
}

export interface Authenticated {
  principal: Principal;
  /** The new pair. The old one is spent, so the reply must carry this whatever else happens. */
  renewed?: IssuedTokens;
  /** Of the key that the request has proved to hold. */
  keyThumbprint?: string;
}

export async function authenticate(ports: CheckPorts, credentials: Credentials): Promise<Authenticated> {
  const { renewal } = credentials;

  // 1. A valid access token is let in. One that is outdated is renewed if that works, and is still valid if not.
  const check = await checkPresented(ports, credentials);
  if (check.status === "valid") {
    const { principal, keyThumbprint } = check.claims;
    if (keyThumbprint) return { principal, keyThumbprint };
    const isDue = renewal?.isEager && ports.revocations.isOutdated(check.claims) && isOfSession(renewal, check.claims);
    const renewed = isDue ? await renewal.rotate({ isEarly: true }).catch(unlessBug) : undefined;
    return renewed ? { principal: renewed.principal, renewed } : { principal };
  }

  // 2. An expired one is renewed in passing.
  if (renewal && mayRenew(check, renewal)) {
    const renewed = await renewal.rotate();
    return { principal: renewed.principal, renewed };
  }

  // 3. Anything else has to log in.
  throw refusalFor(check.status);
}

function mayRenew(check: TokenCheck, renewal: Renewal): boolean {
  if (check.status === "missing") return renewal.standsAlone;
  // Revoking a key logs no one out: it is the refresh token that vouches for the renewal.
  if (check.status !== "expired" && check.status !== "premature" && check.status !== "key_revoked") return false;
  return isOfSession(renewal, check.claims);
}

function isOfSession({ refreshToken }: Renewal, { principal }: AccessClaims): boolean {
  return parseRefreshToken(refreshToken)?.sessionId === principal.sessionId;
}

function unlessBug(error: unknown): undefined {
  if (!(error instanceof BatonError)) throw error;
}
