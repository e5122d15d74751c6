import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import * as fc from "fast-check";
import { BatonError } from "../../../src/domain/errors.ts";
import { populated, type WorldPorts } from "./cast.ts";
import { differences, fateOf, isTokens, observe } from "./observe.ts";
import { USE_CASES } from "./use_cases.ts";
import type { World } from "./world.ts";

const NAMES = Object.keys(USE_CASES);
/** `BATON_TEST_ALL=1` tries every point, which takes several times as long. */
const POINTS_FOR_EACH_PAIR = Deno.env.get("BATON_TEST_ALL") ? Infinity : 1;

async function attempt(name: string, ports: WorldPorts) {
  return await USE_CASES[name](ports).then((result) => ({ name, isDone: true, result }), (error) => {
    if (!(error instanceof BatonError) || error.code === "unavailable") throw error;
    return { name, isDone: false, result: undefined };
  });
}

/** Two that race may both record, mail or tell of what only one of them would have in turn. */
async function outcomeOf(world: World, attempts: Awaited<ReturnType<typeof attempt>>[]) {
  await world.upkeep();
  const { audit: _audit, messages: _messages, toldApps: _told, ...state } = await observe(world);
  const opened = new Set<string>();
  for (const { name, result } of attempts) {
    const fate = isTokens(result) && await fateOf(world.instance(), result);
    // A login just before the signing key is replaced has to refresh, and is none the worse for it.
    if (fate && fate !== "dead") opened.add(`${name}: ${fate.replace("access and ", "")}`);
  }
  return { ...state, opened: [...opened].sort() };
}

const inTurn = new Map<string, ReturnType<typeof outcomeOf>>();

function serial(names: string[]) {
  async function run() {
    const [world, attempts] = [await populated(), []];
    for (const name of names) attempts.push(await attempt(name, world.instance()));
    return outcomeOf(world, attempts);
  }
  return inTurn.get(names.join()) ?? inTurn.set(names.join(), run()).get(names.join())!;
}

/** Runs all of `inner`, on another instance, before one store call of `outer`. That has to end as if they had taken turns. */
async function clash(outer: string, inner: string, position: number, sabotage?: (world: World) => void) {
  const world = await populated();
  sabotage?.(world);
  const attempts = [];
  let count = 0;
  attempts.push(
    await attempt(
      outer,
      world.instance(async (_, make) => {
        if (count++ === position) attempts.push(await attempt(inner, world.instance()));
        return make();
      }),
    ),
  );
  const state = await outcomeOf(world, attempts);
  const done = attempts.filter(({ isDone }) => isDone).map(({ name }) => name);
  for (const order of [[outer, inner], [inner, outer], done]) {
    if (isDeepStrictEqual(state, await serial(order))) return undefined;
  }
  return `${inner} before call ${position} of ${outer}: ${differences(state, await serial([outer, inner]))}`;
}

async function callsOf(name: string) {
  let count = 0;
  await USE_CASES[name]((await populated()).instance((_, make) => (count++, make())));
  return count;
}

Deno.test("any two changes, whichever's store calls come first, end as if they had taken turns", async () => {
  const clashes = [];
  for (const [seed, outer] of NAMES.entries()) {
    const positions = [...Array(await callsOf(outer)).keys()];
    const size = Math.min(POINTS_FOR_EACH_PAIR, positions.length);
    const some = fc.noBias(fc.subarray(positions, { minLength: size, maxLength: size }));
    const [chosen] = await fc.sample(fc.tuple(...NAMES.map(() => some)), { seed });
    for (const [index, inner] of NAMES.entries()) {
      for (const position of chosen[index]) clashes.push(await clash(outer, inner, position));
    }
  }
  assert.ok(clashes.length >= NAMES.length ** 2);
  assert.equal(clashes.filter(Boolean).join("\n"), "");
});

Deno.test("the search catches a write that does not compare before it swaps", async () => {
  const careless = ({ stores: { users } }: World) => {
    const replace = users.replace.bind(users);
    users.replace = async (next, condition) =>
      replace({ ...next, revision: (await users.findById(next.id))!.revision + 1 }, condition);
  };
  assert.equal(await clash("adding a role", "removing a role", 1), undefined);
  assert.match(
    await clash("adding a role", "removing a role", 1, careless) ?? "",
    /"roles":\["admin","user","editor"\]/,
  );
});
