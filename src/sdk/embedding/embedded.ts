import type { Hono } from "hono";
import { createApp } from "../../adapters/http/app.ts";
import { createServices } from "../../adapters/http/routing/services.ts";
import { describeError } from "../../adapters/log/logger.ts";
import { createUser, type NewAccount } from "../../application/accounts/create_user.ts";
import type { Composition } from "../../compose.ts";
import { operator } from "../../domain/caller.ts";
import type { UserClaims } from "../client/claims.ts";
import { Checkpoint } from "../middleware/checkpoint.ts";
import { honoProtector, type Protector } from "../middleware/hono_layer.ts";

export interface Account {
  id: string;
  username: string;
  roles: readonly string[];
}

/** A Baton inside the application's own process. */
export interface Baton extends Protector {
  /** Every route and page of the service, to mount under any prefix: `app.route("/auth", baton.routes)`. */
  readonly routes: Hono;
  /**
   * Makes an account whether or not signup is open, or fails with a `BatonError`. The roles default to `user`.
   * With an address and no password, the user is invited.
   */
  createUser(account: Omit<NewAccount, "caller" | "claims"> & { claims?: UserClaims | null }): Promise<Account>;
  /** Tries the mail and events that are due, and waits up to 25 s for them. For a host that stops idle instances. */
  flushOutbox(): Promise<void>;
  /** Gives what is due a few seconds to leave, and closes the stores. */
  close(): Promise<void>;
}

export async function embed(composition: Composition): Promise<Baton> {
  const { ports, logger } = composition;
  const services = createServices(composition);
  const parts = Promise.resolve({
    guard: services.guard,
    renewalWriter: services.renewalWriter,
    ports,
    site: services.branding,
    resources: services.settings.resources,
    memberships: services.memberships,
  });
  return {
    ...honoProtector(
      new Checkpoint(
        () => parts,
        (error) => logger.log("error", "request not checked", { cause: describeError(error) }),
      ),
    ),
    routes: await createApp(services, { features: composition.features, standalone: false }),
    async createUser(account) {
      const { id, username, roles } = await createUser(ports, {
        ...account,
        claims: account.claims && { ...account.claims },
        caller: operator("app"),
      });
      return { id, username, roles };
    },
    flushOutbox: composition.flushOutbox,
    close: () => composition.close(),
  };
}
