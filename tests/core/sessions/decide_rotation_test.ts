import assert from "node:assert/strict";
import { decideRotation, type Decision, type Presentation } from "../../../src/domain/sessions/rotation.ts";
import type { Session } from "../../../src/domain/sessions/session.ts";
import { aSession, aUser } from "../../contracts/fixtures.ts";
import { DAY, MINUTE, SECOND } from "../../support/instance.ts";

const NOW = 1_800_000_000_000;
const POLICY = {
  accessTtlMs: 15 * MINUTE,
  refreshTtlMs: 14 * DAY,
  sessionTtlMs: 90 * DAY,
  refreshGraceMs: 10 * SECOND,
  requireMfa: "off",
  roles: new Map(),
} as const;
const USER = aUser({ securityVersion: 7 });
/** At generation 5. The token before was spent a minute ago, and the one before that an hour ago. */
const SESSION = aSession(NOW - DAY, { securityVersion: 7, generation: 5, spentAt: [NOW - MINUTE, NOW - 60 * MINUTE] });

const KEY = { keyHash: "key" };
const HOME = { networkHash: "home" };
const byCookie = (lateRun = 0, networkHash = "home") => ({ retry: { networkHash, lateRun, isRecovered: false } });

function decide(session: Partial<Session>, presented: Partial<Presentation>) {
  const usual = { generation: 5, proof: null, user: USER, now: NOW, policy: POLICY };
  return decideRotation({ ...SESSION, ...session }, { ...usual, ...presented });
}

const TABLE: [string, Partial<Session>, Partial<Presentation>, Decision["outcome"]][] = [
  ["the current token", {}, {}, "rotated"],
  ["the last millisecond of a session", { expiresAt: NOW + 1 }, {}, "rotated"],
  ["an idle session", { expiresAt: NOW }, {}, "expired"],
  ["a session past a lifetime that has been shortened", {}, { policy: { ...POLICY, sessionTtlMs: DAY } }, "expired"],
  ["a spent token of an expired session", { expiresAt: NOW }, { generation: 1 }, "expired"],
  ["a deleted user", {}, { user: null }, "withdrawn"],
  ["a disabled user", {}, { user: { ...USER, enabled: false } }, "withdrawn"],
  ["an earlier security version", { securityVersion: 6 }, {}, "withdrawn"],
  ["one factor where two are now required", {}, { policy: { ...POLICY, requireMfa: "all" } }, "withdrawn"],
  ["a token from writes that a failover lost", {}, { generation: 8 }, "recovered"],
  ["a second tab within the grace period", { spentAt: [NOW - 9999] }, { generation: 4 }, "replayed"],
  ["an older token within its own grace period", { spentAt: [NOW - 1, NOW - 2] }, { generation: 3 }, "replayed"],
  ["a spent token as the grace period ends", { spentAt: [NOW - 10_000] }, { generation: 4 }, "reused"],
  ["a clock ahead, with no grace period", { spentAt: [NOW + 5] }, {
    generation: 4,
    policy: { ...POLICY, refreshGraceMs: 0 },
  }, "reused"],
  ["a late retry with its key", { retry: KEY }, { generation: 4, proof: KEY }, "replayed"],
  ["a late retry with another key", { retry: KEY }, { generation: 4, proof: { keyHash: "other" } }, "reused"],
  ["the key with a token from further back", { retry: KEY }, { generation: 3, proof: KEY }, "reused"],
  ["a late cookie from the same network", byCookie(), { generation: 4, proof: HOME }, "recovered_late"],
  ["a late cookie from another network", byCookie(), { generation: 4, proof: { networkHash: "away" } }, "reused"],
  ["a late cookie where the network was unknown", byCookie(0, ""), { generation: 4, proof: HOME }, "recovered_late"],
  ["a second late cookie running", byCookie(1), { generation: 4, proof: HOME }, "recovered_late"],
  ["a third late cookie running", byCookie(2), { generation: 4, proof: HOME }, "reused"],
  ["a late cookie with no grace period", byCookie(), {
    generation: 4,
    proof: HOME,
    policy: { ...POLICY, refreshGraceMs: 0 },
  }, "reused"],
  ["a key that poses as the network", byCookie(), { generation: 4, proof: { keyHash: "home" } }, "reused"],
];

for (const [name, session, presented, outcome] of TABLE) {
  Deno.test(`a rotation on ${name} is ${outcome}`, () => assert.equal(decide(session, presented).outcome, outcome));
}

Deno.test("a rotation moves the idle limit but not past the deadline, and remembers eight spendings at most", () => {
  const session = {
    deadline: NOW + DAY,
    spentAt: [1, 2, 3, 4, 5, 6, 7, 8],
    retry: { ...HOME, lateRun: 0, isRecovered: true },
  };
  assert.deepEqual(decide(session, { generation: 6, proof: HOME }), {
    outcome: "recovered",
    user: USER,
    next: {
      ...SESSION,
      deadline: NOW + DAY,
      expiresAt: NOW + DAY,
      generation: 7,
      spentAt: [NOW, NOW, 1, 2, 3, 4, 5, 6],
      retry: { ...HOME, lateRun: 1, isRecovered: false },
      lastUsedAt: NOW,
    },
  });
});
