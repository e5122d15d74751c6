import type { Ports } from "../../src/application/ports/ports.ts";
import { newUser, type User } from "../../src/domain/accounts/user.ts";
import { newSession, type Session } from "../../src/domain/sessions/session.ts";

export const PASSWORD = "a long benchmark passphrase";
export const SESSIONS_PER_USER = 2;

const ROTATIONS_SO_FAR = 100;
const REMEMBERED_ROTATIONS = 8;

const USER_AGENTS = [
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/141.0.0.0 Safari/537.36",
  "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/141.0.0.0 Mobile Safari/537.36",
  "Mozilla/5.0 (iPhone; CPU iPhone OS 18_6 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.6 Mobile/15E148 Safari/604.1",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10.15; rv:144.0) Gecko/20100101 Firefox/144.0",
];

export function makeUser({ crypto, clock }: Ports, passwordHash: string): User {
  const id = crypto.uuid();
  return newUser(
    { id, username: `${id.slice(-12)}.${id.slice(0, 4)}@example.com`, passwordHash, roles: ["user"] },
    clock.now(),
  );
}

/** A session at its full size: a day of rotations behind it, a retry key, a browser's user agent and an address. */
export function makeSession({ crypto, clock, policy }: Ports, user: User, index: number): Session {
  const now = clock.now();
  const caller = { address: `203.0.113.${100 + index % 150}`, userAgent: USER_AGENTS[index % USER_AGENTS.length] };
  const createdAt = now - ROTATIONS_SO_FAR * policy.accessTtlMs;
  return {
    ...newSession({ ...caller, id: crypto.randomId(), salt: crypto.randomId() }, {
      user,
      now: createdAt,
      policy,
      proof: { methods: ["pwd"] },
    }),
    generation: ROTATIONS_SO_FAR,
    spentAt: Array.from({ length: REMEMBERED_ROTATIONS }, (_, age) => now - age * policy.accessTtlMs),
    retry: { keyHash: crypto.digest(String(index)) },
    lastUsedAt: now,
    expiresAt: now + policy.refreshTtlMs,
  };
}
