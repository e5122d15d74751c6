/** `baton-auth`: runs Baton inside a Hono app on Deno. @module */

import { readConfiguration } from "../adapters/settings/configuration.ts";
import { loadEnvironment } from "../adapters/settings/environment.ts";
import type { SettingOptions } from "../adapters/settings/options.ts";
import { startInstance } from "../lifecycle.ts";
import { type Baton, embed } from "./embedding/embedded.ts";

export type { Account, Baton } from "./embedding/embedded.ts";
export type { Mail } from "../adapters/settings/options.ts";
export type { BatonEvent, UserEvent } from "../adapters/webhooks/senders.ts";
export type { SettingOptions };
export { BatonError, requireMfa, requirePermission, requireRole, requireScope } from "./hono.ts";
export type { AuthenticateOptions, BatonEnv, BatonUser, ErrorCode, Membership, Protector } from "./hono.ts";

/**
 * Opens the stores and gives the routes and the middleware. It reads the same environment and `.env` file as the
 * server and the CLI; `settings` win over both. Fails if a setting is bad or the secret is wrong.
 */
export async function createBaton(settings: SettingOptions = {}): Promise<Baton> {
  if (!("Deno" in globalThis)) {
    throw new Error("Baton can be embedded only on Deno. Run it by `npx baton serve`, and use connectBaton.");
  }
  return embed(await startInstance(await readConfiguration(loadEnvironment(), settings)));
}
