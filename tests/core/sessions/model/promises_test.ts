import assert from "node:assert/strict";
import * as fc from "fast-check";
import { authenticate } from "../../../../src/application/authenticate.ts";
import { logout } from "../../../../src/application/logout.ts";
import { rotateRefresh } from "../../../../src/application/rotate_refresh.ts";
import { startSession } from "../../../../src/application/gate/start_session.ts";
import { operator } from "../../../../src/domain/caller.ts";
import type { BatonError } from "../../../../src/domain/errors.ts";
import type { IssuedTokens } from "../../../../src/domain/sessions/access_token.ts";
import { packRetry, packSalt } from "../../../../src/domain/sessions/session_codec.ts";
import { aUser } from "../../../contracts/fixtures.ts";
import { type Sabotage, World } from "./world.ts";

const GRACE_MS = 10_000;
/** Store calls have a deadline, so no request lasts longer. */
const LONGEST_REQUEST_MS = 4000;
const caller = operator("app");

const on = fc.nat(1);
const which = fc.nat(20);
const honestActions = [
  { weight: 10, arbitrary: fc.record({ kind: fc.constant("step"), which }) },
  { weight: 5, arbitrary: fc.record({ kind: fc.constant("tab"), on, lost: fc.boolean() }) },
  {
    weight: 3,
    arbitrary: fc.record({
      kind: fc.constant("wait"),
      ms: fc.constantFrom(1, 300, 1001, 3000, 9999, 10_000, 59_000, 86_400_000),
    }),
  },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant("use"), on, which }) },
];
const otherActions = [
  { weight: 2, arbitrary: fc.record({ kind: fc.constant("thief"), on, which }) },
  { weight: 1, arbitrary: fc.record({ kind: fc.constant("logout"), on, byAccessToken: fc.boolean() }) },
];

type Action = { kind: string; on?: number; which?: number; lost?: boolean; ms?: number; byAccessToken?: boolean };

const generationOf = (refreshToken: string) => Number(refreshToken.split(".")[2]);

/** One session under attack and in use, beside an account of what must be true that shares no code with the rules. */
class Story {
  readonly broken: string[] = [];
  readonly issued: IssuedTokens[] = [];
  /** By when each generation had been spent, and the earliest that it could have been. */
  readonly spent = new Map<number, { by: number }>();
  readonly firstSent = new Map<number, number>();
  readonly running = new Set<{ startedAt: number }>();
  readonly retries = new Set<{ generation: number }>();
  /** What the owner's tabs share. */
  jar!: { tokens: IssuedTokens; retryKey: string };
  mayEnd = false;
  ended: { at: number; on: number } | undefined;
  rotations = 0;

  constructor(readonly world: World) {}

  async begin() {
    const user = aUser();
    await this.world.stores.users.create(user);
    const [ports] = this.world.instances;
    this.issued.push(await this.world.finish(startSession(ports, user, { proof: { methods: ["pwd"] }, caller })));
    this.jar = { tokens: this.issued[0], retryKey: "key 0" };
    for (const instance of this.world.instances) {
      instance.monitor = {
        ...instance.monitor,
        rotation: (outcome) => this.rotations += Number(outcome === "rotated"),
      };
    }
  }

  async act({ kind, on = 0, which = 0, lost, ms = 0, byAccessToken }: Action) {
    const { clock } = this.world;
    const seen = this.issued[which % this.issued.length];
    if (kind === "step") await this.world.step(which);
    if (kind === "tab") this.start(this.tab(on, lost));
    if (kind === "thief") this.start(this.refresh(on, seen.refreshToken));
    if (kind === "use") this.start(this.use(on, seen));
    if (kind === "logout") this.start(this.logout(on, byAccessToken));
    if (kind === "wait") {
      if ([...this.running].some(({ startedAt }) => clock.now() + ms - startedAt > LONGEST_REQUEST_MS)) {
        await this.world.drain();
      }
      clock.advance(ms);
      await this.world.stores.housekeeping.sweep({ now: clock.now(), auditBefore: 0 });
    }
  }

  start(work: Promise<unknown>) {
    const request = { startedAt: this.world.clock.now() };
    this.running.add(request);
    work.catch((error) => this.broken.push(String(error))).finally(() => this.running.delete(request));
  }

  expect(holds: boolean, promise: string) {
    if (!holds) this.broken.push(promise);
  }

  async tab(on: number, lost = false) {
    const { tokens: { refreshToken }, retryKey } = this.jar;
    const generation = generationOf(refreshToken);
    // The one duty of a client: a retry key reaches back one generation, so it does not rotate on while a retry of an
    // older token is under way. docs/security.md lists this limit.
    if ([...this.retries].some((retry) => retry.generation < generation)) return;
    const retry = { generation };
    if (this.world.clock.now() > (this.firstSent.get(generation) ?? Infinity)) this.retries.add(retry);
    const tokens = await this.refresh(on, refreshToken, retryKey);
    this.retries.delete(retry);
    if (tokens && !lost && generationOf(tokens.refreshToken) > generationOf(this.jar.tokens.refreshToken)) {
      this.jar = { tokens, retryKey: `key ${generationOf(tokens.refreshToken)}` };
    }
  }

  async refresh(on: number, refreshToken: string, retryKey?: string) {
    const { clock, instances } = this.world;
    const generation = generationOf(refreshToken);
    const isThief = retryKey === undefined;
    const startedAt = clock.now();
    const endedBefore = this.ended !== undefined;
    if (!this.firstSent.has(generation)) this.firstSent.set(generation, startedAt);
    if (isThief) this.mayEnd = true;
    const mustBeCaught = isThief && startedAt - (this.spent.get(generation)?.by ?? Infinity) >= GRACE_MS;

    const result = await rotateRefresh(instances[on], { refreshToken, retryKey, caller }).catch((error: BatonError) =>
      error
    );

    if (result instanceof Error) {
      this.expect(this.mayEnd, "2: an honest user is not logged out");
      if (result.code !== "refresh_token_reused") return;
      const withinGrace = clock.now() - this.firstSent.get(generation)! < GRACE_MS && this.rotations - generation <= 8;
      this.expect(!withinGrace, "2: a token inside the grace period is not called stolen");
      this.ended ??= { at: clock.now(), on };
      return;
    }
    this.expect(!mustBeCaught, "1: a spent token is refused after the grace period");
    this.expect(!endedBefore, "3: an ended session is not refreshed");
    const successor = generationOf(result.refreshToken);
    this.expect(successor > generation, "1: a token is never its own successor");
    for (let earlier = 0; earlier < successor; earlier++) {
      if (!this.spent.has(earlier)) this.spent.set(earlier, { by: clock.now() });
    }
    const twin = this.issued.find((other) => generationOf(other.refreshToken) === successor);
    this.expect(!twin || twin.refreshToken === result.refreshToken, "1: a session has one branch");
    this.issued.push(result);
    return result;
  }

  async logout(on: number, byAccessToken = false) {
    this.mayEnd = true;
    const { accessToken, refreshToken } = this.jar.tokens;
    const stored = await this.world.stores.sessions.find(this.jar.tokens.principal.sessionId);
    await logout(this.world.instances[on], { ...byAccessToken ? { accessToken } : { refreshToken }, caller });
    // It may have lost a race to another instance, so even this one is given its second to catch up.
    if (stored) this.ended ??= { at: this.world.clock.now(), on: -1 };
  }

  async use(on: number, { accessToken }: IssuedTokens) {
    const { clock, instances } = this.world;
    const mustBeDead = this.ended !== undefined && (this.ended.on === on || clock.now() - this.ended.at > 1000);
    const code = await authenticate(instances[on], { accessToken }).then(() => "ok", (error: BatonError) => error.code);
    this.expect(!mustBeDead || code !== "ok", "3: the access token dies with its session");
    this.expect(this.mayEnd || code !== "token_revoked", "2: a live session's token is not revoked");
  }

  async conclude() {
    const { world } = this;
    await world.drain();
    const session = await world.stores.sessions.find(this.issued[0].principal.sessionId);
    if (session) {
      this.expect(!this.ended, "1 and 3: an ended session is gone from the store");
      this.expect(session.generation === this.rotations, "1: each generation is spent once");
      const { proof: _p, browserId: _b, replacedId: _r, grant: _g, retry, ...plain } = session;
      const stored = { ...plain, salt: packSalt(session), retryKeyHash: packRetry(retry) };
      this.expect(JSON.stringify(stored).length < 500, "5: a session does not grow");
    }
    const dump = JSON.stringify([
      session,
      await world.stores.revocationLog.read(null),
      await world.stores.audit.list({ limit: 99 }),
    ]);
    const secrets = [...this.issued.map(({ refreshToken }) => refreshToken.split(".")[3]), '"key '];
    this.expect(secrets.every((secret) => !dump.includes(secret)), "5: the stores hold nothing that logs anyone in");

    for (const ms of [1001, 57_000]) {
      await this.act({ kind: "wait", ms });
      for (const tokens of this.issued.slice(-3)) for (const on of [0, 1]) await world.finish(this.use(on, tokens));
    }
    await world.finish(this.tab(0));
  }
}

/** Gives the first promise that some interleaving breaks. */
async function search(actions: typeof honestActions | typeof otherActions, sabotage?: Sabotage) {
  const scripts = fc.array(fc.oneof(...actions as { weight: number; arbitrary: fc.Arbitrary<Action> }[]), {
    maxLength: 70,
    size: "max",
  });
  let rotations = 0;
  const failure = await fc.assert(
    fc.asyncProperty(scripts, async (script) => {
      const story = new Story(new World(sabotage));
      await story.begin();
      // Two weeks of idleness would end the session rightly.
      const days = script.filter(({ ms }) => ms === 86_400_000);
      for (const action of script.filter((action) => days.indexOf(action) < 10)) await story.act(action);
      await story.conclude();
      rotations += story.rotations;
      if (story.broken.length > 0) throw new Error(story.broken[0]);
    }),
    { seed: 20_261_220, numRuns: 600 },
  ).catch((error: Error) => error);
  return { broken: failure && (failure.cause as Error).message, report: failure?.message, rotations };
}

const everyone = [...honestActions, ...otherActions] as typeof honestActions;

Deno.test("tabs, lost replies and long pauses never log the owner out, in any order of store calls", async () => {
  const { broken, report, rotations } = await search(honestActions);
  assert.equal(broken, undefined, report ?? "");
  assert.ok(rotations > 1000);
});

Deno.test("with a thief and logouts as well, promises 1, 2, 3 and 5 hold", async () => {
  const { broken, report } = await search(everyone);
  assert.equal(broken, undefined, report ?? "");
});

const SABOTAGE: Record<string, [Sabotage, RegExp]> = {
  "a swap that does not compare": [(_, { sessions }) => ({
    sessions: new Proxy(sessions, {
      get: (target, method: keyof typeof sessions) =>
        method === "replace"
          ? (next: Parameters<typeof sessions.create>[0]) => target.create(next).then(() => true)
          : target[method],
    }),
  }), /^1/],
  "no grace period": [({ policy }) => ({ policy: { ...policy, refreshGraceMs: 0 } }), /^2/],
  "an endless grace period": [
    ({ policy }) => ({ policy: { ...policy, refreshGraceMs: Infinity } }),
    /^1: a spent token/,
  ],
  "a revocation log that drops entries": [
    (_, { revocationLog }) => ({ revocationLog: { read: revocationLog.read, append: () => Promise.resolve() } }),
    /^3/,
  ],
};

for (const [name, [sabotage, promise]] of Object.entries(SABOTAGE)) {
  Deno.test(`the model catches ${name}`, async () =>
    assert.match((await search(everyone, sabotage)).broken ?? "", promise));
}
