import assert from "node:assert/strict";
import * as fc from "fast-check";
import { rotateRefresh } from "../../../../src/application/rotate_refresh.ts";
import { startSession } from "../../../../src/application/gate/start_session.ts";
import { operator } from "../../../../src/domain/caller.ts";
import type { RetryMark } from "../../../../src/domain/sessions/retry.ts";
import type { Session } from "../../../../src/domain/sessions/session.ts";
import { aUser } from "../../../contracts/fixtures.ts";
import { type Sabotage, World } from "./world.ts";

const GRACE_MS = 10_000;
const [HOME, AWAY] = ["192.0.2.1", "198.51.100.7"];

/** How a second holder presents its copy of the owner's cookie. */
const THIEVES = {
  away: { address: AWAY, byCookie: true },
  asHeader: { address: HOME, byCookie: false },
  neighbour: { address: HOME, byCookie: true },
};
type Thief = keyof typeof THIEVES;

/** A holder comes back after a pause, with one to three tabs at once, whose store calls take turns as `order` says. */
const visits = (holders: number) =>
  fc.array(
    fc.record({
      holder: fc.nat(holders - 1),
      pauseMs: fc.constantFrom(1, 9999, 10_000, 900_000, 86_400_000),
      tabs: fc.integer({ min: 1, max: 3 }),
      lost: fc.boolean(),
      order: fc.array(fc.nat(2), { maxLength: 8 }),
    }),
    { maxLength: 12, size: "max" },
  );

const generationOf = (token: string) => Number(token.split(".")[2]);

/** Gives the first promise that breaks. Its account of what must be true shares no code with the rules. */
async function search(thief: Thief | undefined, sabotage?: Sabotage) {
  let recoveries = 0;
  const property = fc.asyncProperty(visits(thief ? 2 : 1), async (script) => {
    const world = new World(sabotage);
    const user = aUser();
    await world.stores.users.create(user);
    const { refreshToken } = await world.finish(
      startSession(world.instances[0], user, { proof: { methods: ["pwd"] }, caller: operator("app") }),
    );
    const holders = [{ address: HOME, byCookie: true }, THIEVES[thief ?? "away"]].map((how) => ({
      ...how,
      refreshToken,
    }));
    /** By generation: when and by whom it was spent, and whether it came back late. */
    const spent: { at: number; by: number; late: boolean }[] = [];

    for (const { holder: index, pauseMs, tabs, lost, order } of script) {
      world.clock.advance(pauseMs);
      const { address, byCookie, refreshToken } = holders[index];
      const generation = generationOf(refreshToken);
      const before = spent.at(generation);
      const isLate = before !== undefined && world.clock.now() - before.at >= GRACE_MS;
      const replies = Promise.all(
        Array.from(
          { length: tabs },
          (_, tab) =>
            rotateRefresh(world.instances[tab % 2], { refreshToken, byCookie, caller: { ...operator("app"), address } })
              .then((tokens) => tokens.refreshToken, () => undefined),
        ),
      );
      for (const choice of order) await world.step(choice);
      const answers = await world.finish(replies);

      const isThirdRunning = isLate && generation >= 2 && spent[generation - 1].late && spent[generation - 2].late;
      const isAlike = before?.by === index || thief === "neighbour";
      const isForgiven = !isLate || (byCookie && isAlike && generation === spent.length - 1 && !isThirdRunning);
      if (!isForgiven) {
        if (answers.every((answer) => answer === undefined)) return;
        throw new Error(isAlike && isThirdRunning ? "1: a shadow is caught" : "1: a stolen cookie is caught");
      }
      if (spent.length - generation > 8) return;
      if (answers.includes(undefined)) throw new Error("2: a browser that lost a reply is not logged out");
      if (!before) spent.push({ at: world.clock.now(), by: index, late: false });
      if (isLate) [before.late, recoveries] = [true, recoveries + 1];
      if (answers.some((answer) => generationOf(answer!) !== spent.length)) {
        throw new Error("1: a session has one branch");
      }
      if (!lost) holders[index].refreshToken = answers[0]!;
    }
  });
  const failure = await fc.assert(property, { seed: 20_261_221, numRuns: 150, endOnFailure: sabotage !== undefined })
    .catch((error: Error) => error);
  return { broken: failure && (failure.cause as Error).message, report: failure?.message, recoveries };
}

for (const thief of [undefined, ...Object.keys(THIEVES) as Thief[]]) {
  Deno.test(`cookie holders keep promises 1 and 2, ${thief ? `with a thief (${thief})` : "alone"}`, async () => {
    const { broken, report, recoveries } = await search(thief);
    assert.equal(broken, undefined, report ?? "");
    assert.ok(recoveries > 20);
  });
}

/** Changes what a session keeps of its latest rotation. */
const marking = (change: (mark: RetryMark) => RetryMark | null): Sabotage => (_, { sessions }) => ({
  sessions: new Proxy(sessions, {
    get: (target, method: keyof typeof sessions) =>
      method === "replace"
        ? (next: Session, generation: number) =>
          target.replace({ ...next, retry: next.retry && change(next.retry) }, generation)
        : target[method],
  }),
});

const SABOTAGE: Record<string, [Thief | undefined, Sabotage, string]> = {
  "no recovery by cookie": [undefined, marking(() => null), "2: a browser that lost a reply is not logged out"],
  "recovery from any network": [
    "away",
    marking((mark) => ({ ...mark, networkHash: "" })),
    "1: a stolen cookie is caught",
  ],
  "late recoveries that are not counted": [
    "neighbour",
    marking((mark) => ({ ...mark, isRecovered: false })),
    "1: a shadow is caught",
  ],
};

for (const [name, [thief, sabotage, promise]] of Object.entries(SABOTAGE)) {
  Deno.test(`the model catches ${name}`, async () => assert.equal((await search(thief, sabotage)).broken, promise));
}
