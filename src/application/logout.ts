import type { Caller } from "../domain/caller.ts";
import { isByKey, notForKeys } from "../domain/api_key.ts";
import { missingProof } from "../domain/sessions/binding.ts";
import { invalidRefreshToken } from "../domain/sessions/refresh_token.ts";
import { demandKey, type Holder } from "./sessions/bound_sessions.ts";
import { checkAccessToken, isInForce, refusalFor, type TokenCheck } from "./sessions/check_access_token.ts";
import { dropSession } from "./sessions/end_sessions.ts";
import { findTokenSession } from "./sessions/find_token_session.ts";
import { endOwnSession, type LogoutPorts } from "./sessions/log_out_session.ts";

type GenuineToken = Extract<TokenCheck, { claims: unknown }>;

export interface LogoutRequest {
  accessToken?: string;
  refreshToken?: string;
  /** As for a refresh. */
  isExcused?: boolean;
  caller: Caller;
}

/** Either token of a session ends it, however old, but a bound one needs its key too. Repeating a logout succeeds. */
export async function logout(ports: LogoutPorts, request: LogoutRequest): Promise<void> {
  const { accessToken, refreshToken } = request;
  const byRefreshToken = refreshToken !== undefined && await endByRefreshToken(ports, refreshToken, request);
  const check = await checkAccessToken(ports, accessToken);
  // A token under a revoked key proves nothing, since anyone may have signed it.
  if (check.status === "valid" || ("claims" in check && check.status !== "key_revoked")) {
    return endByAccessToken(ports, check, request);
  }
  if (!byRefreshToken) throw refreshToken === undefined ? refusalFor(check.status) : invalidRefreshToken();
}

/** False if the token is not one of ours. */
async function endByRefreshToken(ports: LogoutPorts, refreshToken: string, holder: Holder): Promise<boolean> {
  const found = await findTokenSession(ports, refreshToken);
  if (found.status !== "found") return found.status === "gone";
  await demandKey(ports, found.session, holder);
  await endOwnSession(ports, found.session, holder.caller);
  return true;
}

async function endByAccessToken(ports: LogoutPorts, check: GenuineToken, holder: Holder): Promise<void> {
  const { principal, issuedAt, expiresAt, keyThumbprint } = check.claims;
  if (isByKey(principal)) throw notForKeys();
  const session = await ports.sessions.find(principal.sessionId);
  if (session) {
    await demandKey(ports, session, holder);
    await endOwnSession(ports, session, holder.caller);
  } else if (isInForce(check) || check.status === "premature") {
    if (keyThumbprint && keyThumbprint !== holder.caller.keyThumbprint) throw missingProof();
    // The store has lost the session, but this token would still be let in.
    await dropSession(ports, { id: principal.sessionId, accessTtlMs: expiresAt - issuedAt });
  }
}
