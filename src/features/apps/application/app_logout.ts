import { type FindPorts, findTokenSession } from "../../../application/sessions/find_token_session.ts";
import { withParameters } from "../../../domain/url.ts";
import { type Parameters, single } from "../domain/authorization_request.ts";
import { type Client, isClientId } from "../domain/client.ts";
import { isRegistered } from "../domain/redirect_uri.ts";
import type { AppNeeds } from "./ports.ts";

export interface AppLogout {
  /** Why the request cannot be trusted. The user can still log out, but is sent nowhere. */
  problem?: "bad_hint" | "unknown_logout_uri";
  /** Any site can link here, so only an ID token from this browser's own stay logs it out unasked. */
  mustAsk: boolean;
  returnTo?: string;
  /** The app whose URI is not registered. */
  client?: Client | null;
}

/** RP-Initiated Logout sections 2 and 3. `refreshTokens` are the browser's cookies. */
export async function judgeAppLogout(
  ports: AppNeeds<"clients" | "idTokens"> & FindPorts,
  parameters: Parameters,
  refreshTokens: readonly string[],
): Promise<AppLogout> {
  const [token, uri] = [single(parameters, "id_token_hint"), single(parameters, "post_logout_redirect_uri")];
  const hint = token === undefined ? undefined : await ports.idTokens.readHint(token);
  const clientId = single(parameters, "client_id") ?? hint?.clientId ?? "";
  if (hint === null || (hint && hint.clientId !== clientId)) return { problem: "bad_hint", mustAsk: true };

  const client = uri && isClientId(clientId) ? await ports.clients.findByClientId(clientId) : null;
  if (uri && !(client && isRegistered(uri, client.logoutUris, client))) {
    return { problem: "unknown_logout_uri", mustAsk: true, client };
  }
  const found = await Promise.all(refreshTokens.map((refreshToken) => findTokenSession(ports, refreshToken)));
  return {
    // An app that nobody registered is one such site.
    mustAsk: !hint || !isClientId(hint.clientId) ||
      found.some((one) => one.status === "found" && one.session.browserId !== hint.browserId),
    returnTo: uri && withParameters(uri, { state: single(parameters, "state") }),
  };
}
