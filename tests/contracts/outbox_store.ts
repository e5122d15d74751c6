import assert from "node:assert/strict";
import type { OutboxStore } from "../../src/application/ports/outbox_store.ts";
import { changedUser } from "../../src/domain/accounts/user.ts";
import { KEEP_FAILED_MS, type Message } from "../../src/domain/outbox/message.ts";
import { MINUTE } from "../support/instance.ts";
import { atOnce, aUser, type Contract, unique } from "./fixtures.ts";

const QUEUE = { kind: "webhook", receiver: "" };

function aMessage(now: number, fields: Partial<Message> = {}): Message {
  return {
    id: unique(),
    kind: "webhook",
    receiver: "",
    sealedPayload: "x",
    createdAt: now,
    dueAt: now,
    tries: 0,
    lastError: null,
    ...fields,
  };
}

/** Empties it for the next case, and gives the ids that it held. */
async function drain(outbox: OutboxStore) {
  const ids = (await outbox.list(999)).map(({ id }) => id);
  await Promise.all(ids.map((id) => outbox.remove(id)));
  return ids.sort();
}

export const outboxStore: Contract = {
  async "a message that has failed to reach a user is found by that user until it has gone"({ outbox }, clock) {
    const [message, userId] = [aMessage(clock.now()), unique()];
    await outbox.add([message, aMessage(clock.now())]);
    await outbox.release(message.id, { dueAt: null, lastError: "550", userId });
    assert.deepEqual(await outbox.failedFor(userId, 5), [{ ...message, dueAt: null, lastError: "550" }]);
    assert.deepEqual(await outbox.failedUsers(5), [userId]);
    await drain(outbox);
    assert.deepEqual(await outbox.failedFor(userId, 5), []);
  },

  async "racing claims share what is due, and a lease hides it until it runs out"({ outbox }, clock) {
    const now = clock.now();
    const due = Array.from({ length: 12 }, () => aMessage(now));
    await outbox.add([...due, aMessage(now, { kind: "mail" }), aMessage(now, { dueAt: now + 9 * MINUTE })]);
    const terms = { now, leaseUntil: now + MINUTE, limit: 5 };
    const claimed = (await atOnce(3, () => outbox.claim(QUEUE, terms))).flat();
    for (const _ of [1, 2, 3]) claimed.push(...await outbox.claim(QUEUE, terms));
    assert.deepEqual(claimed.map(({ id, tries }) => [id, tries]).sort(), due.map(({ id }) => [id, 1]).sort());
    const again = await outbox.claim(QUEUE, { now: now + MINUTE, leaseUntil: now + 2 * MINUTE, limit: 99 });
    assert.deepEqual(again.map(({ tries }) => tries), due.map(() => 2));
    await drain(outbox);
  },

  async "each receiver has a queue of its own, however many messages are added at once"({ outbox }, clock) {
    const now = clock.now();
    const many = Array.from({ length: 520 }, (_, index) => aMessage(now - index, { receiver: "hung" }));
    const [one, givenUp] = [aMessage(now + 5, { receiver: "healthy" }), aMessage(now, { dueAt: null })];
    await outbox.add([...many, one, givenUp]);
    assert.deepEqual((await outbox.queues()).sort((a, b) => a.dueAt - b.dueAt), [
      { kind: "webhook", receiver: "hung", dueAt: now - 519 },
      { kind: "webhook", receiver: "healthy", dueAt: now + 5 },
    ]);
    await outbox.renew(one.id, { sealedPayload: "further", dueAt: now });
    const claimed = await outbox.claim(one, { now, leaseUntil: now + MINUTE, limit: 10 });
    assert.deepEqual(claimed, [{ ...one, sealedPayload: "further", dueAt: now + MINUTE, tries: 1 }]);
    assert.equal((await drain(outbox)).length, 522);
  },

  async "a message that was given up is counted, can be retried, and is swept in the end"(
    { outbox, housekeeping },
    clock,
  ) {
    const now = clock.now();
    const [failed, waiting] = [aMessage(now - 1), aMessage(now)];
    await outbox.add([waiting, failed]);
    const outcome = { dueAt: null, lastError: "refused" };
    await outbox.release(failed.id, outcome);
    assert.deepEqual(await outbox.list(9), [{ ...failed, ...outcome }, waiting]);
    assert.deepEqual(await outbox.backlog(), [{ kind: "webhook", waiting: 1, failed: 1 }]);
    assert.equal(await outbox.retryAll(now, ["webhook"]), 0);
    assert.equal(await outbox.retryAll(now), 1);
    assert.deepEqual(await outbox.backlog(), [{ kind: "webhook", waiting: 2, failed: 0 }]);
    await outbox.add([aMessage(now - KEEP_FAILED_MS - 1, outcome)]);
    await housekeeping.sweep({ now, auditBefore: 0 });
    assert.deepEqual(await drain(outbox), [failed.id, waiting.id].sort());
  },

  async "a user's write and its messages are stored together or not at all"({ outbox, users }, clock) {
    const [user, other] = [aUser(), aUser()];
    await users.create(other);
    const renamed = changedUser(user, { name: "A" });
    const kept: string[] = [];
    for (
      const write of [
        (messages: Message[]) => users.create(user, { messages }),
        (messages: Message[]) => users.replace(changedUser(user, { username: other.username }), { messages }),
        (messages: Message[]) => users.replace(renamed, { messages }),
        (messages: Message[]) => users.delete(user, { messages }),
        (messages: Message[]) => users.delete(renamed, { messages }),
      ]
    ) {
      await atOnce(3, async () => {
        const messages = [aMessage(clock.now()), aMessage(clock.now(), { kind: "mail" })];
        if (await write(messages).catch(() => false)) kept.push(...messages.map(({ id }) => id));
      });
    }
    assert.equal(kept.length, 6);
    assert.deepEqual(await drain(outbox), kept.sort());
  },
};
