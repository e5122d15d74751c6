/** `baton-auth/testing`: the real rules and routes on in-memory stores and a fake clock, with no I/O. @module */

import { createLogger } from "../adapters/log/logger.ts";
import { FakeClock } from "../adapters/memory/fake_clock.ts";
import type { SettingOptions } from "../adapters/settings/options.ts";
import { readSettings } from "../adapters/settings/settings.ts";
import { createUser, type NewAccount } from "../application/accounts/create_user.ts";
import { findUser } from "../application/accounts/manage_users.ts";
import { startSession } from "../application/gate/start_session.ts";
import { logout } from "../application/logout.ts";
import type { Stores } from "../application/ports/ports.ts";
import { rotateRefresh } from "../application/rotate_refresh.ts";
import { compose } from "../compose.ts";
import { hasFactor } from "../domain/accounts/stored_factors.ts";
import { NO_PASSWORD } from "../domain/accounts/user.ts";
import { operator } from "../domain/caller.ts";
import { needsMfa } from "../domain/gate/gate.ts";
import { type Method, PASSWORD_ALONE } from "../domain/gate/proof.ts";
import type { IssuedTokens } from "../domain/sessions/access_token.ts";
import { allMemoryStores } from "../memory_storage.ts";
import { asUser, type BatonUser, type UserClaims } from "./client/claims.ts";
import { type Baton, embed } from "./embedding/embedded.ts";

export { FakeClock };

/** In-memory users, sessions, keys and logs. Give one set to several test Batons to model a cluster. */
export type MemoryStores = { readonly __brand: "MemoryStores" };

export function memoryStores(clock: FakeClock): MemoryStores {
  // The ports stay private, so that they can change without breaking anyone's tests.
  return allMemoryStores(clock) as unknown as MemoryStores;
}

export interface TestSession {
  user: BatonUser;
  accessToken: string;
  refreshToken: string;
  /** Both tokens, ready for `app.request(path, { headers })`. */
  headers: Record<string, string>;
}

export interface TestBaton extends Baton {
  readonly clock: FakeClock;
  /** Opens a session without a password. A user who does not exist yet is created with `options`; an address counts as verified.
   * It counts as a login with a second factor if `mfa` is set, or if the user has or must have one. */
  loginAs(
    username: string,
    options?: Pick<NewAccount, "roles" | "email" | "name"> & { claims?: UserClaims; mfa?: boolean },
  ): Promise<TestSession>;
  /** Gives a user an authenticator app. `code()` moves the clock on by 30 seconds, and gives the code of that time. */
  addTotp(username: string): Promise<{ code(): Promise<string>; recoveryCodes: string[] }>;
  /** Needs the option `organizations`. Users are named as for `loginAs`, and have to exist. */
  createOrganization(name: string, owner: string): Promise<{ id: string; name: string }>;
  /** Adds a member or replaces their roles. Null removes them. */
  setMember(organizationId: string, username: string, roles: readonly string[] | null): Promise<void>;
  /** Hands whatever is due to `sendMail` and `onEvent`, and waits for them. */
  flushOutbox(): Promise<void>;
  /** Rotates as `POST /refresh` does, or fails with a `BatonError`. */
  refresh(refreshToken: string, options?: { retryKey?: string }): Promise<TestSession>;
  logout(session: { accessToken?: string; refreshToken?: string }): Promise<void>;
}

export interface TestOptions extends SettingOptions {
  clock?: FakeClock;
  stores?: MemoryStores;
}

/** Ignores the environment. Hashes are cheap, logs are off, and the secret is no secret: for tests alone. */
export async function createTestBaton(
  { clock = new FakeClock(), stores, ...options }: TestOptions = {},
): Promise<TestBaton> {
  const settings = readSettings({}, { bcryptCost: 4, logLevel: "off", ...options });
  const composition = await compose(settings, {
    stores: stores ? stores as unknown as Stores : allMemoryStores(clock),
    secret: settings.secret ?? "a secret for tests, known to everyone",
    description: "memory",
    warnings: () => Promise.resolve([]),
    close: () => Promise.resolve(),
  }, { clock, logger: createLogger({ level: settings.logLevel, pretty: true, write: console.log }) });
  await composition.checkReady();

  const { ports } = composition;
  const caller = operator("app");
  return {
    ...await embed(composition),
    clock,
    flushOutbox: () => composition.outboxWorker.flush(),
    async loginAs(username, { mfa, ...options } = {}) {
      const password = ports.crypto.randomId().padEnd(settings.passwordMinLength, "!");
      const emailVerified = Boolean(options.email) || (settings.loginBy === "email" && username.includes("@"));
      const user = await findUser(ports, username) ??
        await createUser(ports, {
          ...options,
          claims: { ...options.claims },
          emailVerified,
          username,
          password,
          caller,
        });
      const withFactor = mfa ?? (hasFactor(user.factors) || needsMfa(user, ports.policy));
      const methods: readonly Method[] = withFactor ? ["pwd", "otp", "mfa"] : PASSWORD_ALONE;
      // No real way in opens it, so the password that was removed must not be taken for one.
      const wayIds = user.passwordHash === NO_PASSWORD ? ["test"] : [];
      return toTestSession(await startSession(ports, user, { proof: { methods, wayIds }, caller }));
    },
    addTotp: () => Promise.reject(new Error("This Baton was built without second factors.")),
    createOrganization: needsOrganizations,
    setMember: needsOrganizations,
    refresh: async (refreshToken, { retryKey } = {}) =>
      toTestSession(await rotateRefresh(ports, { refreshToken, retryKey, caller })),
    logout: ({ accessToken, refreshToken }) => logout(ports, { accessToken, refreshToken, caller }),
    ...Object.assign({}, ...composition.features.map((feature) => feature.testing?.(ports, clock))),
  };
}

function needsOrganizations(): Promise<never> {
  return Promise.reject(new Error('Give createTestBaton the option organizations: "users".'));
}

function toTestSession({ principal, accessToken, refreshToken }: IssuedTokens): TestSession {
  const headers = { "Authorization": `Bearer ${accessToken}`, "X-Refresh-Token": refreshToken };
  return { user: asUser(principal), accessToken, refreshToken, headers };
}
