import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { FOLLOW_UP, Unfinished } from "../../../src/domain/outbox/follow_up.ts";
import type { Message } from "../../../src/domain/outbox/message.ts";
import { CAST, populated } from "./cast.ts";
import { differences, fateOf, isTokens, observe } from "./observe.ts";
import { USE_CASES } from "./use_cases.ts";
import { type Around, CALLER } from "./world.ts";

const BEFORE = await observe(await populated());

async function run(name: string, around?: Around) {
  const world = await populated();
  const outcome = await USE_CASES[name](world.instance(around)).then((result) => ({ result }), (error) => ({ error }));
  await world.upkeep();
  return { world, outcome, state: await observe(world) };
}

/** Fails each store call of a change in turn: before it takes effect, after, and with every later call, as in a crash. */
async function halfDone(name: string, sabotage: Around = (_, make) => make()) {
  const whole = await run(name);
  assert.deepEqual(Object.keys(whole.outcome), ["result"], Deno.inspect(whole.outcome));
  for (let position = 0, calls = 1; position < calls; position++) {
    for (const fault of ["before", "after", "from then on"]) {
      let [count, failed] = [0, ""];
      const { world, outcome, state } = await run(name, async (call, make, args) => {
        const at = count++;
        if (at < position || (at > position && fault !== "from then on")) return sabotage(call, make, args);
        failed ||= call;
        if (fault === "after") await sabotage(call, make, args);
        throw unavailable("A store");
      });
      calls = Math.max(calls, count + Number(failed !== ""));
      const where = `${name}, failing ${failed} (call ${position}) ${fault}`;
      if ("error" in outcome && outcome.error.code !== "unavailable") return `${where}: ${outcome.error.stack}`;

      // A login goes ahead even if nothing more can be stored, since the user has proved all that is asked.
      const isExcused = "result" in outcome && isTokens(outcome.result) && fault === "from then on";
      if (isExcused) continue;
      const allowed = "error" in outcome ? [whole.state, BEFORE] : [whole.state];
      if (name === "signup from outside") allowed.push({ ...whole.state, audit: whole.state.audit.slice(1) });
      if (!allowed.some((one) => isDeepStrictEqual(state, one))) return `${where}: ${differences(state, whole.state)}`;

      const ports = world.instance();
      if ("result" in outcome && isTokens(outcome.result)) {
        assert.equal(await fateOf(ports, outcome.result), "access and refresh", where);
      }
      const known = Object.values(CAST.sessions).map(({ principal }) => principal.sessionId);
      const unheld = (await ports.sessions.listByUser(CAST.userId)).filter(({ id }) => !known.includes(id));
      if ("error" in outcome && fault !== "from then on" && unheld.length > 0) {
        return `${where}: a session that nobody holds`;
      }
    }
  }
}

for (const name of Object.keys(USE_CASES)) {
  Deno.test(`whichever store call fails in ${name}, either nothing happens or everything does`, async () => {
    assert.equal(await halfDone(name), undefined);
  });
}

Deno.test("removing a way in ends the sessions and grants that it opened, and no others", async () => {
  const dead = async (name: string) =>
    Object.entries((await run(name)).state.sessions).flatMap(([session, fate]) =>
      fate === "access and refresh" ? [] : [`${session} ${fate}`]
    );
  assert.deepEqual(await dead("removing a passkey"), ["laptop dead", "grant dead"]);
  assert.deepEqual(await dead("unlinking"), ["corp dead", "offlineGrant dead"]);
  assert.deepEqual(await dead("removing the password"), ["password dead"]);
});

Deno.test("a rotation refuses a session whose way in is gone, before anything has followed from that", async () => {
  for (
    const [name, session] of [["removing a passkey", "laptop"], ["unlinking", "corp"], [
      "removing the password",
      "password",
    ]] as const
  ) {
    const world = await populated();
    const cut = world.instance((call, make) =>
      call === "sessions.listByUser" ? Promise.reject(unavailable("Redis")) : make()
    );
    await assert.rejects(USE_CASES[name](cut), Unfinished);
    await assert.rejects(rotateRefresh(world.instance(), { ...CAST.sessions[session], caller: CALLER }), {
      code: "invalid_refresh_token",
    });
    await rotateRefresh(world.instance(), { ...CAST.sessions.club, caller: CALLER });
  }
});

Deno.test("the search catches a change that is stored without its follow-up", async () => {
  const forgetful: Around = (call, make, args) => {
    const condition = args[1] as { messages?: Message[] };
    if (call === "users.replace") condition.messages = condition.messages?.filter(({ kind }) => kind !== FOLLOW_UP);
    return call === "outbox.add" && (args[0] as Message[])[0].kind === FOLLOW_UP ? Promise.resolve() : make();
  };
  for (const name of ["unlinking", "resetting the password", "logout", "logging everyone out"]) {
    assert.match(await halfDone(name, forgetful) ?? "", /, failing .*(sessions|audit|toldApps)/, name);
  }
});
