import { logout } from "../../../application/logout.ts";
import type { LogoutPorts } from "../../../application/sessions/log_out_session.ts";
import type { Caller } from "../../../domain/caller.ts";
import { needsLogin } from "../plumbing/problem.ts";
import { explainUnproved } from "./bound_cookies.ts";
import { SessionCookies } from "./cookies.ts";

/** Ends every session that the browser has a cookie of. Fails as `logout` does if no cookie is genuine. */
export async function logoutByCookies(
  { ports, cookies }: { ports: LogoutPorts; cookies: SessionCookies },
  request: Request,
  caller: Caller,
): Promise<void> {
  const { accessTokens, refreshTokens } = cookies.read(request.headers);
  const count = Math.max(1, accessTokens.length, refreshTokens.length);
  const refusals: unknown[] = [];
  for (let index = 0; index < count; index++) {
    await logout(ports, { accessToken: accessTokens[index], refreshToken: refreshTokens[index], caller })
      // A bound browser that only lost its cookies would get new ones by itself.
      .catch((error: unknown) => explainUnproved(error, request, cookies))
      .catch((error: unknown) => {
        if (!needsLogin(error)) throw error;
        refusals.push(error);
      });
  }
  if (refusals.length === count) throw refusals[0];
}
