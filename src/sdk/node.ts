/** `baton-auth/node`: guards an Express, Connect or Fastify app with a Baton that runs elsewhere. Loads nothing of the server. @module */

import { type ConnectOptions, remoteCheckpoint } from "./middleware/connect.ts";
import { type NodeProtector, nodeProtector } from "./middleware/node_layer.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { AuthenticateOptions } from "./middleware/checkpoint.ts";
export type { BatonUser } from "./client/claims.ts";
export type { Membership } from "../domain/accounts/membership.ts";
export {
  type NodeMiddleware,
  requireMfa,
  requirePermission,
  requireRole,
  requireScope,
} from "./middleware/node_layer.ts";
export type { ConnectOptions, NodeProtector };

/** Tokens are checked in this process; only a renewal waits for Baton. Nothing is fetched before the first request. */
export function connectBaton(options: ConnectOptions): NodeProtector {
  return nodeProtector(remoteCheckpoint(options));
}
