import { logout } from "../../../application/logout.ts";
import type { LogoutPorts } from "../../../application/sessions/log_out_session.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import { parseRefreshToken } from "../../../domain/sessions/refresh_token.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { hasSkippedProof } from "./bound_cookies.ts";
import { SessionCookies } from "./cookies.ts";

/**
 * Ends every session that the browser has a cookie of, and gives the ids of bound ones for which it has no proof at
 * present, for `markLeft`. Fails as `logout` does if no cookie is genuine.
 */
export async function logoutByCookies(
  { ports, cookies }: { ports: LogoutPorts; cookies: SessionCookies },
  request: Request,
  caller: Caller,
): Promise<string[]> {
  const { accessTokens, refreshTokens } = cookies.read(request.headers);
  const count = Math.max(1, accessTokens.length, refreshTokens.length);
  const [refusals, unproved]: [unknown[], string[]] = [[], []];
  for (let index = 0; index < count; index++) {
    const [accessToken, refreshToken] = [accessTokens[index], refreshTokens[index]];
    await logout(ports, { accessToken, refreshToken, isExcused: hasSkippedProof(request), caller }).catch(
      (error: unknown) => {
        const sessionId = hasCode(error, "invalid_proof") && parseRefreshToken(refreshToken ?? "")?.sessionId;
        if (sessionId) unproved.push(sessionId);
        else if (needsLogin(error)) refusals.push(error);
        else throw error;
      },
    );
  }
  if (refusals.length === count) throw refusals[0];
  return unproved;
}
