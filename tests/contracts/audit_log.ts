import assert from "node:assert/strict";
import type { AuditEvent } from "../../src/domain/audit/event.ts";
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

  async "racing appends are all kept, under different ids"({ audit }, clock) {
    const username = unique();
    await atOnce(20, () => audit.append(anEvent(clock.now(), { username })));
    assert.equal(new Set((await audit.list({ usernameKey: username, limit: 50 })).map(({ id }) => id)).size, 20);
  },
};
