/** `baton-auth/hono`: guards a Hono app with a Baton that runs elsewhere. Loads nothing of the server. @module */

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export { connectBaton, type ConnectOptions } from "./middleware/connect.ts";
export type { AuthenticateOptions, BatonEnv, BatonUser, Protector } from "./middleware/protector.ts";
export { requirePermission, requireRole } from "./middleware/require.ts";
