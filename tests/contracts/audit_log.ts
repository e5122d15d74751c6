import assert from "node:assert/strict";
import type { AuditEvent } from "../../src/domain/audit/event.ts";
import { DAY } from "../support/instance.ts";
import { atOnce, type Contract, unique } from "./fixtures.ts";

export function anEvent(at: number, fields: Partial<AuditEvent> = {}): AuditEvent {
  return {
    at,
    type: "login",
    actor: null,
    address: null,
    userId: null,
    username: null,
    sessionId: null,
    detail: null,
    ...fields,
  };
}

export const auditLog: Contract = {
  async "records come back whole and newest first, filtered and paged"({ audit }, clock) {
    const usernameKey = `name${unique()}`;
    const fields = {
      username: usernameKey.toUpperCase(),
      actor: "관리자",
      address: "::1",
      userId: "u",
      sessionId: "s",
      detail: "'; --",
    };
    const events = (["login", "logout", "login"] as const).map((type, i) =>
      anEvent(clock.now() + i, { ...fields, type })
    );
    for (const event of [...events, anEvent(clock.now())]) await audit.append(event);

    const all = await audit.list({ usernameKey, limit: 10 });
    assert.deepEqual(all.map(({ id: _id, ...event }) => event), events.toReversed());
    assert.deepEqual(await audit.list({ usernameKey, before: all[0].id, limit: 1 }), [all[1]]);
    assert.deepEqual(await audit.list({ usernameKey, type: "login", limit: 10 }), [all[0], all[2]]);
    assert.equal((await audit.list({ limit: 1 }))[0].username, null);
  },

  async "records are found by their user's id, by who acted and by time, and counted by day"({ audit }, clock) {
    const [userId, actorId, actor, at] = [unique(), unique(), unique(), clock.now() + 4000 * DAY];
    const events = [
      anEvent(at, { userId, actor }),
      anEvent(at + DAY, { userId, actor: "renamed", actorId, type: "login_failed" }),
      anEvent(at + DAY, { actor, actorId: "a later namesake", type: "login_failed" }),
      anEvent(at + DAY, { type: "logout" }),
    ];
    for (const event of events) await audit.append(event);
    const found = async (query: object) =>
      (await audit.list({ limit: 9, ...query })).map(({ id: _, ...event }) => event);
    assert.deepEqual(await found({ userId }), [events[1], events[0]]);
    assert.deepEqual(await found({ actors: [actorId, actor] }), [events[1], events[0]]);
    assert.deepEqual(await found({ from: at, to: at }), [events[0]]);
    assert.deepEqual(await found({ userId, from: at + 1 }), [events[1]]);
    const day = Math.floor(at / DAY);
    assert.deepEqual((await audit.countByDay(at)).sort((a, b) => a.day - b.day), [
      { day, type: "login", count: 1 },
      { day: day + 1, type: "login_failed", count: 2 },
    ]);
  },

  async "racing appends are all kept, under different ids"({ audit }, clock) {
    const username = unique();
    await atOnce(20, () => audit.append(anEvent(clock.now(), { username })));
    assert.equal(new Set((await audit.list({ usernameKey: username, limit: 50 })).map(({ id }) => id)).size, 20);
  },
};
