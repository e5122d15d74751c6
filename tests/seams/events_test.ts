import assert from "node:assert/strict";
import type { UserEvent } from "../../src/sdk/baton.ts";
import { createTestBaton } from "../../src/sdk/testing.ts";
import { AS_ADMIN, mailing } from "../features/mail/support.ts";
import { ok, PASSWORD } from "../support/api.ts";
import { DAY, instance, MINUTE, SECOND } from "../support/instance.ts";

async function listening(shared?: Parameters<typeof mailing>[1]) {
  const receiver = { events: [] as UserEvent[], isDown: false };
  const baton = await mailing({
    onEvent(event) {
      receiver.events.push(event);
      if (receiver.isDown) throw new Error("down");
    },
  }, shared);
  return { ...baton, receiver };
}

Deno.test("an application hears of each change that it could see, with the user as the API shows them", async () => {
  const { api, patch, flush, receiver: { events } } = await listening();
  const { accessToken: token } = await api.session();
  await api.signup("ALICE");
  await api.post("/me/password", { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` }, { token });
  await patch("alice", { name: null });
  await flush();
  const user = ok(await patch("alice", { name: "Alice", claims: { tenant: 7 } }));
  await flush();
  await api.call("DELETE", "/admin/users/alice", AS_ADMIN);
  await flush();
  assert.deepEqual(events.map(({ type }) => type), ["user.created", "user.updated", "user.deleted"]);
  assert.deepEqual([events[1].data, events[2].data], [user, user]);
  assert.doesNotMatch(JSON.stringify(events), /hash|password/i);
});

Deno.test("a failed event is tried again within seconds under the same id, for three days, and then kept", async () => {
  const { api, flush, clock, stores, receiver } = await listening();
  receiver.isDown = true;
  await api.signup("alice");
  const triesAfter = async (ms: number) => {
    clock.advance(ms);
    await flush();
    return receiver.events.length;
  };
  assert.deepEqual([await triesAfter(0), await triesAfter(SECOND), await triesAfter(SECOND)], [1, 1, 2]);
  assert.deepEqual([await triesAfter(2 * DAY), await triesAfter(DAY), await triesAfter(DAY)], [3, 4, 4]);
  assert.deepEqual(await stores.outbox.backlog(), [{ kind: "event", waiting: 0, failed: 1 }]);

  receiver.isDown = false;
  assert.equal(await stores.outbox.retryAll(clock.now()), 1);
  assert.equal(await triesAfter(0), 5);
  assert.equal(new Set(receiver.events.map(({ id }) => id)).size, 1);
  assert.deepEqual(await stores.outbox.list(1), []);
});

Deno.test("an event that one instance died holding is sent by another", async () => {
  const first = await listening();
  const second = await listening(first);
  await first.api.signup("alice");
  const now = first.clock.now();
  assert.equal(
    (await first.stores.outbox.claim({ kind: "event", receiver: "" }, { now, leaseUntil: now + MINUTE, limit: 1 }))
      .length,
    1,
  );
  await second.flush();
  assert.equal(second.receiver.events.length, 0);
  first.clock.advance(MINUTE);
  await second.flush();
  assert.equal(second.receiver.events.length, 1);
});

Deno.test("nothing is queued where no one listens", async () => {
  const { api, stores } = await instance();
  ok(await api.post("/signup", { username: "ada", email: "ada@example.com", password: PASSWORD }), 201);
  ok(await api.post("/password-reset/request", { username: "ada" }), 202);
  assert.deepEqual(await stores.outbox.list(1), []);
});

Deno.test("an application's tests can log in with details, and wait for events", async () => {
  const events: UserEvent[] = [];
  const baton = await createTestBaton({ onEvent: (event) => events.push(event) });
  const details = { email: "ada@example.com", name: "Ada", claims: { tenant: "acme" } };
  const { user: { email, name, claims } } = await baton.loginAs("ada", details);
  assert.deepEqual({ email, name, claims }, details);
  await baton.flushOutbox();
  assert.deepEqual(events.map(({ type, data }) => [type, data.claims]), [["user.created", details.claims]]);
  await baton.close();
});
