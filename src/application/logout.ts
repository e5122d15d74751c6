import type { Caller } from "../domain/caller.ts";
import { isByKey, notForKeys } from "../domain/sessions/api_key.ts";
import { invalidRefreshToken } from "../domain/sessions/refresh_token.ts";
import { checkAccessToken, refusalFor, type TokenCheck } from "./sessions/check_access_token.ts";
import { dropSession } from "./sessions/end_sessions.ts";
import { findTokenSession } from "./sessions/find_token_session.ts";
import { endOwnSession, type LogoutPorts } from "./sessions/log_out_session.ts";

type GenuineToken = Extract<TokenCheck, { claims: unknown }>;

export interface LogoutRequest {
  accessToken?: string;
  refreshToken?: string;
  caller: Caller;
}

/** Either token of a session ends it, however old. Repeating a logout succeeds. */
export async function logout(ports: LogoutPorts, { accessToken, refreshToken, caller }: LogoutRequest): Promise<void> {
  const byRefreshToken = refreshToken !== undefined && await endByRefreshToken(ports, refreshToken, caller);

  const check = await checkAccessToken(ports, accessToken);
  // A token under a revoked key proves nothing, since anyone may have signed it.
  if (
    check.status === "valid" || check.status === "expired" || check.status === "premature" || check.status === "revoked"
  ) {
    return endByAccessToken(ports, check, caller);
  }
  if (!byRefreshToken) throw refreshToken === undefined ? refusalFor(check.status) : invalidRefreshToken();
}

/** False if the token is not one of ours. */
async function endByRefreshToken(ports: LogoutPorts, refreshToken: string, caller: Caller): Promise<boolean> {
  const found = await findTokenSession(ports, refreshToken);
  if (found.status === "found") await endOwnSession(ports, found.session, caller);
  return found.status !== "invalid";
}

async function endByAccessToken(ports: LogoutPorts, check: GenuineToken, caller: Caller): Promise<void> {
  const { principal, issuedAt, expiresAt } = check.claims;
  if (isByKey(principal)) throw notForKeys();
  const session = await ports.sessions.find(principal.sessionId);
  if (session) {
    await endOwnSession(ports, session, caller);
  } else if (check.status === "valid" || check.status === "premature") {
    // The store has lost the session, but this token would still be let in.
    await dropSession(ports, { id: principal.sessionId, accessTtlMs: expiresAt - issuedAt });
  }
}
