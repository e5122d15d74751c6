import { hash } from "node:crypto";
import { MemoryAuditLog } from "../../../src/adapters/memory/audit_log.ts";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { MemoryOutboxStore } from "../../../src/adapters/memory/outbox_store.ts";
import { MemoryRevocationLog } from "../../../src/adapters/memory/revocation_log.ts";
import { MemorySessionStore } from "../../../src/adapters/memory/session_store.ts";
import { MemoryUserStore } from "../../../src/adapters/memory/user_store.ts";
import type { VerifiedToken } from "../../../src/application/ports/access_tokens.ts";
import { type RotatePorts, rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { issueTokens } from "../../../src/application/sessions/issue_tokens.ts";
import type { LogoutPorts } from "../../../src/application/sessions/log_out_session.ts";
import { RevocationCopy } from "../../../src/application/sessions/revocation_copy.ts";
import type { AccessClaims, IssuedTokens } from "../../../src/domain/sessions/access_token.ts";
import { revocationIds } from "../../../src/domain/sessions/revocation.ts";
import { newSession } from "../../../src/domain/sessions/session.ts";
import { aUser } from "../../contracts/fixtures.ts";
import { DAY, MINUTE, SECOND } from "../../support/instance.ts";

export const CALLER = { address: "192.0.2.1", userAgent: null, actor: null, operator: false };

const digest = (text: string) => hash("sha256", text, "base64url");

/** All that authenticate, rotate and logout need, with one user who is logged in. Nothing is composed, and nothing signed. */
export async function loggedIn() {
  const clock = new FakeClock();
  const revocationLog = new MemoryRevocationLog();
  const outbox = new MemoryOutboxStore();
  const signed = new Map<string, VerifiedToken>();
  const outcomes: string[] = [];
  let count = 0;
  const fakes = {
    clock,
    outbox,
    users: new MemoryUserStore(outbox),
    sessions: new MemorySessionStore(),
    audit: new MemoryAuditLog(),
    revocationLog,
    revocations: new RevocationCopy(revocationLog, clock, { stalenessMs: SECOND }),
    dependents: [],
    monitor: { rotation: (outcome: string) => outcomes.push(outcome) },
    crypto: {
      uuid: () => String(++count),
      randomId: () => String(++count),
      seal: String,
      digest,
      mac: digest,
      isMacOf: (text: string, mac: string) => digest(text) === mac,
    },
    signer: {
      sign(claims: AccessClaims) {
        const token = `access ${claims.tokenId}`;
        signed.set(token, { claims, notBefore: 0, revokedBy: revocationIds(claims, "key"), keyState: "active" });
        return Promise.resolve(token);
      },
    },
    verifier: { verify: (token: string) => Promise.resolve(signed.get(token) ?? null) },
    policy: {
      accessTtlMs: 15 * MINUTE,
      refreshTtlMs: 14 * DAY,
      sessionTtlMs: 90 * DAY,
      refreshGraceMs: 10 * SECOND,
      requireMfa: "off",
      roles: new Map([["user", ["posts:read"]]]),
    },
  };
  const ports = fakes as unknown as RotatePorts & LogoutPorts;
  const user = aUser({ username: "ada", roles: ["user"] });
  await ports.users.create(user);

  async function open() {
    const fields = { id: String(++count).padStart(22, "s"), salt: "salt", address: null, userAgent: null };
    const now = clock.now();
    const session = newSession(fields, { user, now, policy: ports.policy, proof: { methods: ["pwd"] } });
    await ports.sessions.create(session);
    return issueTokens(ports, { session, user, now });
  }
  return {
    ports,
    clock,
    user,
    outcomes,
    open,
    tokens: await open(),
    rotate: ({ refreshToken }: IssuedTokens, retryKey?: string) =>
      rotateRefresh(ports, { refreshToken, retryKey, caller: CALLER }),
    /** Another instance, which shares the stores and has its own copy of the log. */
    elsewhere: { ...ports, revocations: new RevocationCopy(revocationLog, clock, { stalenessMs: SECOND }) },
    audited: async () => (await ports.audit.list({ limit: 9 })).map(({ type }) => type),
  };
}
