import assert from "node:assert/strict";
import { DAY, MINUTE } from "../support/instance.ts";
import { eventually } from "../support/process.ts";
import { anEvent } from "./audit_log.ts";
import { aSession, type Contract, unique } from "./fixtures.ts";
import { readAll } from "./revocation_log.ts";

export const housekeeping: Contract = {
  async "a sweep removes what has expired and nothing else"({ housekeeping, sessions, revocationLog, audit }, clock) {
    const now = clock.now();
    const [expired, renewed] = [aSession(now, { expiresAt: now + 1 }), aSession(now, { expiresAt: now + MINUTE })];
    await Promise.all([sessions.create(expired), sessions.create(renewed)]);
    await sessions.replace({ ...renewed, generation: 1, expiresAt: now + DAY }, 0);
    const lasting = { id: unique(), until: now + DAY };
    await revocationLog.append([...Array.from({ length: 1200 }, () => ({ id: unique(), until: now + 1 })), lasting]);
    const username = unique();
    for (const at of [now - DAY - 1, now - DAY]) await audit.append(anEvent(at, { username }));

    await housekeeping.sweep({ now: now + 10 * MINUTE, auditBefore: now - DAY });

    await eventually("the session is gone", async () => await sessions.find(expired.id) === null);
    assert.equal((await sessions.find(renewed.id))?.generation, 1);
    assert.deepEqual((await readAll(revocationLog)).entries, [lasting]);
    assert.deepEqual((await audit.list({ usernameKey: username, limit: 9 })).map(({ at }) => at), [now - DAY]);
  },

  async "healthy stores pass the probe"({ housekeeping }) {
    await assert.doesNotReject(housekeeping.probe());
  },
};
