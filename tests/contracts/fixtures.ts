import type { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import type { Stores } from "../../src/application/ports/ports.ts";
import { newUser, type User } from "../../src/domain/accounts/user.ts";
import { newSession, type Session } from "../../src/domain/sessions/session.ts";
import { DAY, MINUTE } from "../support/instance.ts";

/** Cases share one set of stores, so each makes names of its own. */
export type Contract = Record<string, (stores: Stores, clock: FakeClock) => Promise<void>>;

export function unique() {
  return crypto.randomUUID().replaceAll("-", "").slice(0, 22);
}

export function aUser(fields: Partial<User> = {}): User {
  return {
    ...newUser({ id: unique(), username: unique(), passwordHash: "hash", roles: ["user"] }, Date.now()),
    ...fields,
  };
}

export function aSession(now: number, fields: Partial<Session> = {}): Session {
  const policy = { accessTtlMs: 15 * MINUTE, refreshTtlMs: 14 * DAY, sessionTtlMs: 90 * DAY };
  const device = { id: unique(), salt: unique(), address: null, userAgent: null };
  return { ...newSession(device, { user: aUser(), now, policy, proof: { methods: ["pwd"] } }), ...fields };
}

export function atOnce<T>(count: number, work: (index: number) => Promise<T>) {
  return Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}

export function winners(results: boolean[]) {
  return results.filter(Boolean).length;
}
