import assert from "node:assert/strict";
import { unique } from "../../contracts/fixtures.ts";

const aGuest = () => ({
  id: `apg_${unique()}`,
  documentUrl: null,
  name: "Agent ✓",
  redirectUris: ["cursor://x/cb"],
  createdAt: 1,
});

export const guestStore = {
  async "what an app says is replaced, but not its stay"({ guestApps }, clock) {
    const [guest, now] = [aGuest(), clock.now()];
    await Promise.all([
      guestApps.put(guest, { isUsed: true, expiresAt: now + 9 }),
      guestApps.put(guest, { isUsed: false, expiresAt: now + 1 }),
    ]);
    await guestApps.put({ ...guest, name: "New" }, { isUsed: false, expiresAt: now + 1 });
    await guestApps.sweep({ now: now + 8, maxUnused: 0 });
    assert.deepEqual(await guestApps.find(guest.id), { ...guest, name: "New" });
    await guestApps.sweep({ now: now + 9, maxUnused: 9 });
    assert.equal(await guestApps.find(guest.id), null);
  },

  async "a sweep keeps only the newest of those that nobody uses"({ guestApps }, clock) {
    const guests = [aGuest(), aGuest(), aGuest()];
    for (const [index, guest] of guests.entries()) {
      await guestApps.put(guest, { isUsed: false, expiresAt: clock.now() + 1 + index });
    }
    await guestApps.sweep({ now: clock.now(), maxUnused: 2 });
    assert.deepEqual(await Promise.all(guests.map(({ id }) => guestApps.find(id))), [null, ...guests.slice(1)]);
  },
};
