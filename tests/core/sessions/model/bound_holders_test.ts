import * as fc from "fast-check";
import assert from "node:assert/strict";
import { authenticate } from "../../../../src/application/authenticate.ts";
import { startSession } from "../../../../src/application/gate/start_session.ts";
import { logout } from "../../../../src/application/logout.ts";
import { rotateRefresh } from "../../../../src/application/rotate_refresh.ts";
import { operator } from "../../../../src/domain/caller.ts";
import { missingProof } from "../../../../src/domain/sessions/binding.ts";
import { aUser } from "../../../contracts/fixtures.ts";
import { World } from "./world.ts";

const KEY = "the owner's key";
const [on, which] = [fc.nat(1), fc.nat(30)];
const action = fc.oneof(
  { weight: 10, arbitrary: fc.record({ kind: fc.constant("step"), which }) },
  // The owner may come with any token that they were ever given.
  { weight: 5, arbitrary: fc.record({ kind: fc.constant("owner"), on, which }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant("wait"), ms: fc.constantFrom(1, 10_000, 61_000, 3_600_000) }) },
  {
    weight: 5,
    arbitrary: fc.record({
      kind: fc.constantFrom("refresh", "logout", "logoutByAccess", "use"),
      on,
      which,
      key: fc.constantFrom(undefined, "the thief's key"),
    }),
  },
);

/** One bound session, whose thief has every token that was ever issued, and everything else but the key. */
async function play(script, rotate) {
  const world = new World();
  const [user, broken, callerWith] = [aUser(), [], (keyThumbprint) => ({ ...operator("app"), keyThumbprint })];
  await world.stores.users.create(user);
  const issued = [
    await world.finish(
      startSession(world.instances[0], user, { proof: { methods: ["pwd"] }, caller: callerWith(KEY) }),
    ),
  ];
  const own = (ports, { refreshToken }) =>
    rotate(ports, { refreshToken, caller: callerWith(KEY) }).then(
      (tokens) => issued.push(tokens),
      () => broken.push("2: the owner is never refused"),
    );

  for (const { kind, on = 0, which = 0, ms, key } of script) {
    const [ports, tokens, caller] = [world.instances[on], issued.at(-1 - which % issued.length), callerWith(key)];
    const { accessToken, refreshToken } = tokens;
    const theft = {
      refresh: () => rotate(ports, { refreshToken, accessToken, byCookie: true, caller }),
      logout: () => logout(ports, { refreshToken, accessToken, caller }),
      logoutByAccess: () => logout(ports, { accessToken, caller }),
      use: () => authenticate(ports, { accessToken, proveKey: key && (() => Promise.resolve(key)) }),
    }[kind];
    if (theft) {
      theft().then(() => broken.push("6: a thief gets nothing"), (error) => error.code || broken.push(String(error)));
    }
    if (kind === "step") await world.step(which);
    if (kind === "owner") own(ports, tokens);
    if (kind === "wait") await world.drain().then(() => world.clock.advance(ms));
  }

  await world.drain();
  const session = await world.stores.sessions.find(issued[0].principal.sessionId);
  if (!session) broken.push("6: a thief ends nothing");
  if (session?.generation > Math.max(...issued.map(({ refreshToken }) => Number(refreshToken.split(".")[2])))) {
    broken.push("6: a thief spends nothing");
  }
  await world.finish(own(world.instances[1], issued[0]));
  if (broken.length > 0) throw new Error(broken[0]);
}

function search(rotate) {
  const scripts = fc.array(action, { maxLength: 50, size: "max" });
  return fc.assert(fc.asyncProperty(scripts, (script) => play(script, rotate)), { seed: 20_261_225, numRuns: 300 })
    .then(() => undefined, (error) => error.cause.message);
}

Deno.test("a bound session's owner is never refused, and a thief with all but the key gets, spends and ends nothing", async () =>
  assert.equal(await search(rotateRefresh), undefined));

Deno.test("the model catches a proof that is checked after the token is spent", async () => {
  async function checkingLate(ports, request) {
    const tokens = await rotateRefresh(ports, { ...request, caller: { ...request.caller, keyThumbprint: KEY } });
    if (request.caller.keyThumbprint !== KEY) throw missingProof();
    return tokens;
  }
  assert.equal(await search(checkingLate), "6: a thief spends nothing");
});
