import assert from "node:assert/strict";
import { guarded } from "../../features/factors/support.ts";
import { ok } from "../../support/api.ts";
import { instanceOn, MINUTE } from "../../support/instance.ts";
import { startPostgres } from "../../support/postgres.ts";
import { mustRun } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";

testWith(
  ["postgres", "redis-server", "oathtool"],
  "of two instances that race with oathtool's code, one opens a session",
  async () => {
    await using postgres = await startPostgres();
    await using redis = await startRedis();
    const options = { databaseUrl: postgres.url, redisUrl: redis.url };
    await using first = await instanceOn(options);
    await using second = await instanceOn(options, first.clock);
    const both = [await guarded({}, first), await guarded({}, second)];
    const { api, clock, addTotp, addPasskey, ticket } = both[0];
    const { secret, logIn } = await addTotp(await api.session());
    for (let round = 0; round < 3; round++) {
      clock.advance(MINUTE);
      const code = (await mustRun("oathtool", ["--totp", "-b", secret, "-N", `@${Math.floor(clock.now() / 1000)}`]))
        .trim();
      const tickets = [await ticket(), await ticket()];
      const replies = await Promise.all(both.map(({ finish }, at) => finish(tickets[at], code)));
      assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 401]);
    }
    const session = ok(await both[1].usePasskey(await addPasskey(await logIn())));
    assert.deepEqual(ok(await api.me(ok(await api.refresh(session)))).amr, ["hwk", "mfa"]);
  },
);
