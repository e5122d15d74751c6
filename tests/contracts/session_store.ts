import assert from "node:assert/strict";
import { aSession, atOnce, type Contract, unique, winners } from "./fixtures.ts";

const USER_AGENT =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) $& '\"\\ 브라우저 Safari/537.36";

export const sessionStore: Contract = {
  async "a session keeps its key, and takes a browser's in a swap"({ sessions }, clock) {
    const [proved, ...plain] = [{ binding: { dpop: unique() } }, {}, {}].map((fields) => aSession(clock.now(), fields));
    for (const session of [proved, ...plain]) await sessions.create(session);
    const next = [proved, ...plain.map((one) => ({ ...one, binding: { browser: { origin: unique() } } }))].map((
      one,
    ) => ({ ...one, generation: 1 }));
    assert.deepEqual(await Promise.all(next.map((one) => sessions.replace(one, 0))), [true, true, true]);
    assert.equal(await sessions.replace({ ...plain[0], generation: 1 }, 0), false);
    assert.deepEqual(await Promise.all(next.map(({ id }) => sessions.find(id))), next);
  },

  async "a session comes back whole"({ sessions }, clock) {
    const now = clock.now();
    const full = {
      generation: 1e9,
      spentAt: [now + 5, now - 7],
      retry: { keyHash: unique() },
      address: "2001:db8::1",
      userAgent: USER_AGENT,
    };
    const later = {
      proof: { methods: ["pwd", "otp", "mfa"] as const, at: now - 5, wayIds: ["password", unique()] },
      browserId: unique(),
      retry: { networkHash: unique(), lateRun: 1, isRecovered: true },
    };
    const kinds = [{}, full, { ...later, replacedId: unique() }, {
      ...later,
      grant: { clientId: "app_x", scopes: ["a.b", "c"] },
    }];
    for (const session of kinds.map((fields) => aSession(now, fields))) {
      await sessions.create(session);
      assert.deepEqual(await sessions.find(session.id), session);
    }
    assert.equal(await sessions.find(unique()), null);
  },

  async "of racing replacements one wins, and is stored whole"({ sessions }, clock) {
    const now = clock.now();
    const session = aSession(now);
    await sessions.create(session);
    const next = (i: number) => (
      {
        ...session,
        generation: 1,
        spentAt: [now + i],
        retry: { keyHash: `k${i}` },
        lastUsedAt: now + i,
        expiresAt: session.expiresAt + i,
        accessTtlMs: 1000 + i,
      }
    );
    const results = await atOnce(20, (i) => sessions.replace(next(i), 0));
    assert.equal(winners(results), 1);
    assert.deepEqual(await sessions.find(session.id), next(results.indexOf(true)));
  },

  async "replacements of many sessions at once are each judged on their own"({ sessions }, clock) {
    const now = clock.now();
    const all = Array.from({ length: 12 }, () => aSession(now, { generation: 1 }));
    await Promise.all(all.map((session) => sessions.create(session)));
    await sessions.find(all[0].id);
    // Three for each session: two that race, and one from a stale generation, first or last.
    const swaps = all.flatMap((session, i) =>
      (i % 2 ? [0, 1, 1] : [1, 1, 0]).map((from, j) => ({
        from,
        next: {
          ...session,
          generation: 2,
          spentAt: [now + i, now - j],
          retry: j ? { keyHash: `k${i}.${j}` } : null,
          accessTtlMs: 1000 + i,
          lastUsedAt: now + j,
          expiresAt: session.expiresAt + j,
        },
      }))
    );
    const results = await Promise.all(swaps.map(({ next, from }) => sessions.replace(next, from)));
    const won = swaps.filter((_, i) => results[i]);
    assert.deepEqual(won.map(({ next, from }) => [next.id, from]), all.map(({ id }) => [id, 1]));
    for (const { next } of won) assert.deepEqual(await sessions.find(next.id), next);
  },

  async "a generation is compared exactly"({ sessions }, clock) {
    const session = aSession(clock.now(), { generation: 36 });
    await sessions.create(session);
    for (const wrong of [1, 3, 35, 37, 360]) {
      assert.equal(await sessions.replace({ ...session, generation: 99 }, wrong), false);
    }
    assert.equal(await sessions.replace({ ...session, generation: 99 }, 36), true);
  },

  async "a replacement racing a deletion never re-creates the session"({ sessions }, clock) {
    await atOnce(20, async (i) => {
      const session = aSession(clock.now());
      await sessions.create(session);
      const steps = [() => sessions.delete([session.id]), () => sessions.replace({ ...session, generation: 1 }, 0)];
      await Promise.all((i % 2 ? steps : steps.reverse()).map((step) => step()));
      assert.equal(await sessions.replace({ ...session, generation: 1 }, 0), false);
      assert.equal(await sessions.find(session.id), null);
      assert.deepEqual(await sessions.listByUser(session.userId), []);
    });
  },

  async "a user's list has all of their sessions and no other"({ sessions }, clock) {
    const userId = unique();
    const own = Array.from({ length: 5 }, () => aSession(clock.now(), { userId }));
    await Promise.all([...own, aSession(clock.now())].map((session) => sessions.create(session)));
    await sessions.delete([own[0].id, own[1].id, unique()]);
    await sessions.delete([]);
    assert.deepEqual(new Set(await sessions.listByUser(userId)), new Set(own.slice(2)));
  },

  async "a list can leave grants out, or be of several users"({ sessions }, clock) {
    const [ada, bob] = [unique(), unique()];
    const grant = { clientId: "app_x", scopes: [] };
    const all = [{ userId: ada }, { userId: ada }, { userId: ada, grant }, { userId: bob }, {}].map((fields) =>
      aSession(clock.now(), fields)
    );
    await Promise.all(all.map((session) => sessions.create(session)));
    assert.deepEqual(new Set(await sessions.listByUser(ada, { withGrants: false })), new Set(all.slice(0, 2)));
    assert.deepEqual(new Set(await sessions.listByUsers([ada, bob, unique()])), new Set(all.slice(0, 4)));
    assert.deepEqual(await sessions.listByUsers([]), []);
  },

  async "a session at the very end of its life can still be written"({ sessions }, clock) {
    const session = aSession(clock.now());
    await sessions.create(session);
    assert.equal(await sessions.replace({ ...session, generation: 1, expiresAt: clock.now() }, 0), true);
  },
};
