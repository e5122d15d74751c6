/** `baton-auth/hono`: guards a Hono app with a Baton that runs elsewhere. Loads nothing of the server. @module */

import { type ConnectOptions, remoteCheckpoint } from "./middleware/connect.ts";
import { honoProtector, type Protector } from "./middleware/hono_layer.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { AuthenticateOptions } from "./middleware/checkpoint.ts";
export type { BatonUser } from "./client/claims.ts";
export type { Membership } from "../domain/accounts/membership.ts";
export { type BatonEnv, requireMfa, requirePermission, requireRole, requireScope } from "./middleware/hono_layer.ts";
export type { ConnectOptions, Protector };

/** Tokens are checked in this process; only a renewal waits for Baton. Nothing is fetched before the first request. */
export function connectBaton(options: ConnectOptions): Protector {
  return honoProtector(remoteCheckpoint(options));
}
