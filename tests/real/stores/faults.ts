import assert from "node:assert/strict";
import { atOnce } from "../../contracts/fixtures.ts";
import { Api, ok, refused, type Tokens } from "../../support/api.ts";
import { eventually, sleep } from "../../support/process.ts";
import type { Service } from "../../support/service.ts";

export const RETRY_KEY = "a retry key of 22 chars";
export const PAST_STALENESS_MS = 1100;

/** A client that, like a real one, gives up on a request after 3 s. */
export function impatient({ url }: Service) {
  return new Api((path, init) => fetch(url + path, { ...init, signal: AbortSignal.timeout(3000) }));
}

/** A live session and an ended one, to hold against the service through a fault. */
export async function witness(service: Service) {
  const api = impatient(service);
  let live = await api.session();
  const ended = await api.session();
  ok(await api.logout(ended), 204);
  return {
    async isDown({ checks = 503 } = {}) {
      await sleep(PAST_STALENESS_MS);
      const [me, revoked, ...others] = await Promise.all([
        api.me(live),
        api.me(ended),
        api.refresh(live),
        api.login("alice"),
        api.get("/readyz"),
      ]);
      assert.deepEqual([me.status, revoked.status], [checks, checks === 200 ? 401 : 503]);
      for (const reply of others) refused(reply, 503, "unavailable");
      ok(await api.get("/healthz"));
    },
    async recovers() {
      await eventually("it is ready", async () => (await api.get("/readyz")).status === 200);
      await sleep(PAST_STALENESS_MS);
      ok(await api.me(live));
      live = ok(await api.refresh(live));
      refused(await api.me(ended), 401, "token_revoked");
      ok(await api.logout(ok(await api.login("alice"))), 204);
      assert.doesNotMatch(service.output, /"status":500/);
    },
  };
}

/** Keeps sessions in use until all have been served again after `fault`. No answer may be other than 200 or 503. */
export async function ridesOut(service: Service, fault: () => Promise<unknown>) {
  const api = impatient(service);
  const sessions = await atOnce(12, (i) => api.session(`user${i}`));
  let faultDone = false;
  const giveUpAt = performance.now() + 40_000;
  const users = Promise.all(sessions.map(async (tokens: Tokens) => {
    for (let served = 0; served < 5; await sleep(40)) {
      assert.ok(performance.now() < giveUpAt, "it did not recover");
      const counts = faultDone;
      const [me, refresh] = [await api.me(tokens), await api.refresh(tokens, RETRY_KEY)];
      for (const reply of [me, refresh]) if (reply.status !== 200) refused(reply, 503, "unavailable");
      if (refresh.status === 200) tokens = refresh.body;
      if (counts && refresh.status === 200 && me.status === 200) served++;
    }
  }));
  await Promise.all([users, sleep(300).then(fault).finally(() => faultDone = true)]);
  await eventually("it is ready", async () => (await api.get("/readyz")).status === 200);
}
