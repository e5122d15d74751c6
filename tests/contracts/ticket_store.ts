import assert from "node:assert/strict";
import { DAY, MINUTE } from "../support/instance.ts";
import { atOnce, type Contract, unique, winners } from "./fixtures.ts";

function aTicket(expiresAt: number) {
  return { hash: unique(), purpose: "test", expiresAt, owner: null, payload: { text: "김 '\"\\" } };
}

export const ticketStore: Contract = {
  async "a ticket comes back whole, and of racing spenders one wins"({ tickets }, clock) {
    const ticket = { ...aTicket(clock.now() + MINUTE), owner: { userId: unique(), securityVersion: 0 } };
    assert.equal(winners(await atOnce(4, () => tickets.add(ticket))), 1);
    assert.deepEqual(await tickets.find(ticket.hash), ticket);
    assert.equal(winners(await atOnce(8, () => tickets.remove(ticket.hash))), 1);
    assert.equal(await tickets.find(ticket.hash), null);
  },

  async "a sweep removes only expired tickets"({ tickets, housekeeping }, clock) {
    const [expired, live] = [aTicket(clock.now() - DAY), aTicket(clock.now() + DAY)];
    await Promise.all([tickets.add(expired), tickets.add(live)]);
    await housekeeping.sweep({ now: clock.now(), auditBefore: 0 });
    assert.deepEqual([await tickets.find(expired.hash), await tickets.find(live.hash)], [null, live]);
  },
};
