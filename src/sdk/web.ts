/** `baton-auth/web`: a `Request` in, and a user or a `Response` out, for any framework. Loads nothing of the server. @module */

import { type ConnectOptions, remoteCheckpoint } from "./middleware/connect.ts";
import { type WebProtector, webProtector } from "./middleware/web_layer.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { AuthenticateOptions } from "./middleware/checkpoint.ts";
export type { BatonUser } from "./client/claims.ts";
export type { Membership } from "../domain/accounts/membership.ts";
export type { Authenticated, Refused, WebOptions } from "./middleware/web_layer.ts";
export type { ConnectOptions, WebProtector };

/** Tokens are checked in this process; only a renewal waits for Baton. Nothing is fetched before the first request. */
export function connectBaton(options: ConnectOptions): WebProtector {
  return webProtector(remoteCheckpoint(options));
}
