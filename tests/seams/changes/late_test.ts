import assert from "node:assert/strict";
import { followUpSender } from "../../../src/application/accounts/follow_up_sender.ts";
import { revokeEveryone } from "../../../src/application/accounts/revoke_everyone.ts";
import { logout } from "../../../src/application/logout.ts";
import { deliver, lease } from "../../../src/application/outbox/deliver.ts";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { FOLLOW_UP } from "../../../src/domain/outbox/follow_up.ts";
import { DAY, SECOND } from "../../support/instance.ts";
import { byPasskey, CAST, populated } from "./cast.ts";
import { fateOf } from "./observe.ts";
import { type Around, CALLER, CLI, World } from "./world.ts";

const failing = (name: string): Around => (call, make) =>
  call === name ? Promise.reject(unavailable("A store")) : make();
const ALIVE = "access and refresh";

async function retry(world: World, around: Around) {
  const ports = world.instance(around);
  const sender = followUpSender(ports);
  world.clock.advance(20 * SECOND);
  for (const queue of (await ports.outbox.queues()).filter(({ kind }) => kind === FOLLOW_UP)) {
    for (const message of await lease(ports, queue, { sender, limit: 9 })) await deliver(ports, message, sender);
  }
}

function failedLogout(world: World) {
  const { refreshToken } = CAST.sessions.laptop;
  return assert.rejects(
    logout(world.instance(failing("revocationLog.append")), { refreshToken, caller: CALLER }),
    /saved/,
  );
}

Deno.test("a logout that is finished late spares the login that its browser has made since", async () => {
  const world = await populated();
  await failedLogout(world);
  const next = await byPasskey(world.instance(), "phone", [CAST.sessions.laptop.refreshToken]);
  await world.upkeep();
  assert.deepEqual([await fateOf(world.instance(), next), await fateOf(world.instance(), CAST.sessions.laptop)], [
    ALIVE,
    "dead",
  ]);
});

Deno.test("a follow-up is never given up", async () => {
  const world = await populated();
  await failedLogout(world);
  world.clock.advance(20 * DAY);
  await retry(world, failing("revocationLog.append"));
  await world.upkeep();
  assert.equal(await fateOf(world.instance(), CAST.sessions.laptop), "dead");
});

Deno.test("while a store takes no writes, a follow-up adds nothing to any other", async () => {
  const world = await populated();
  await failedLogout(world);
  const calls: string[] = [];
  await retry(world, (call, make, args) => (calls.push(call), failing("housekeeping.probe")(call, make, args)));
  assert.deepEqual(calls.filter((call) => /append|add/.test(call)), []);
});

for (const call of ["revocationLog.append", "sessions.listByUsers"]) {
  Deno.test(`logging everyone out makes one key and one version, however often ${call} fails`, async () => {
    const world = await populated();
    const keys = (await world.stores.keys.list()).length;
    await assert.rejects(revokeEveryone(world.instance(failing(call)), CLI), /saved/);
    assert.equal((await world.stores.keys.list()).length, keys + 1);
    const next = await byPasskey(world.instance(), "phone");
    for (let round = 0; round < 3; round++) await retry(world, failing(call));
    await world.upkeep();
    assert.equal((await world.stores.keys.list()).length, keys + 1);
    assert.deepEqual([await fateOf(world.instance(), next), await fateOf(world.instance(), CAST.sessions.laptop)], [
      ALIVE,
      "dead",
    ]);
  });
}

for (
  const [name, after, work] of [
    ["rotation", "sessions.find", (ports) => rotateRefresh(ports, { ...CAST.sessions.password, caller: CALLER })],
    ["login", "sessions.create", (ports) => byPasskey(ports, "laptop")],
  ]
) {
  Deno.test(`a ${name} that has read its user before everyone is logged out leaves no token that works`, async () => {
    const world = await populated();
    let stage = "waiting";
    const tokens = await work(world.instance(async (call, make) => {
      const result = await make();
      if (stage === "waiting" && call === after) stage = "armed";
      if (stage === "armed" && call === "users.findById") {
        stage = "done";
        await revokeEveryone(world.instance(), CLI);
      }
      return result;
    })).catch((error) => assert.equal(error.code, "invalid_refresh_token"));
    assert.deepEqual([stage, tokens ? await fateOf(world.instance(), tokens) : "dead"], ["done", "dead"]);
  });
}
