import assert from "node:assert/strict";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { operator } from "../../../src/domain/caller.ts";
import { openStorage } from "../../../src/storage.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { instance } from "../../support/instance.ts";
import { startPgBouncer, startPostgres } from "../../support/postgres.ts";
import { eventually, sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { baton, SECRET, startService } from "../../support/service.ts";

for (const withRedis of [false, true]) {
  const name = `two processes act as one, on Postgres ${withRedis ? "with Redis" : "alone"}`;
  testWith(withRedis ? ["postgres", "redis-server"] : ["postgres"], name, async (t) => {
    await using stack = new AsyncDisposableStack();
    const postgres = stack.use(await startPostgres());
    const redis = withRedis ? stack.use(await startRedis()) : undefined;
    await postgres.query("create table users (name text); insert into users values ('the application''s own')");
    const variables = {
      DATABASE_URL: postgres.url,
      REDIS_URL: redis?.url ?? "",
      BATON_SECRET: SECRET,
      BATON_MAX_SESSIONS: "100",
    };
    const services = await atOnce(4, async () => stack.use(await startService(variables)));
    const [a, b] = services.map(({ api }) => api);

    await t.step("started at once on an empty database, they migrate once and agree on a key", async () => {
      const keySets = await Promise.all(services.map(async ({ api }) => ok(await api.get("/.well-known/jwks.json"))));
      assert.equal(new Set(keySets.flatMap(({ keys }) => keys.map(({ kid }: { kid: string }) => kid))).size, 1);
      assert.deepEqual(
        await postgres.query("select version from baton_schema order by 1"),
        [1, 2, 3, 4, 5].map((version) => ({ version })),
      );
      const foreign = await postgres.query(
        "select relname from pg_class where relnamespace = 'public'::regnamespace and relname !~ '^baton_'",
      );
      assert.deepEqual(foreign, [{ relname: "users" }]);
      assert.equal((await postgres.query("select * from users")).length, 1);
      for (const { output } of services) assert.doesNotMatch(output, /unavailable/);
      await Promise.all(services.slice(2).map((spare) => spare.kill()));
    });

    await t.step("50 parallel refreshes of one token get the same successor", async () => {
      const tokens = await a.session();
      const successors = await atOnce(50, async (i) => ok(await [a, b][i % 2].refresh(tokens)).refreshToken);
      assert.deepEqual([...new Set(successors)].map((token) => token.split(".")[2]), ["1"]);
    });

    await t.step("a logout on one is refused by the other a second later", async () => {
      const tokens = await a.session();
      ok(await b.me(tokens));
      ok(await a.logout(tokens), 204);
      await sleep(1001);
      refused(await b.me(tokens), 401, "token_revoked");
    });

    await t.step("a logout racing a refresh stays logged out", async () => {
      const outcomes = [];
      for (let i = 0; i < 30; i++) {
        const tokens = ok(await a.login("alice"));
        const [refresh, logout] = await Promise.all([sleep(i % 6).then(() => b.refresh(tokens)), a.logout(tokens)]);
        ok(logout, 204);
        outcomes.push(refresh.status === 200 ? refresh.body : tokens);
      }
      await sleep(1001);
      for (const tokens of outcomes) {
        refused(await b.me(tokens), 401, "token_revoked");
        refused(await b.refresh(tokens), 401, "invalid_refresh_token");
      }
    });

    await t.step("guesses are counted together", async () => {
      const replies = await atOnce(30, (i) => [a, b][i % 2].login("nobody", "wrong"));
      assert.equal(replies.filter(({ status }) => status === 401).length, 10);
    });

    await t.step("10,000 rotations leave the stored size flat", async () => {
      async function stored() {
        const [{ tables }] = await postgres.query(
          `select (select count(*) from baton_audit) + (select count(*) from baton_revocations)
          + coalesce((select sum(octet_length(s::text)) from baton_sessions s), 0) as tables`,
        );
        const keys = await redis?.command<string[]>("KEYS", "baton:[su]:*") ?? [];
        const sizes = await Promise.all(keys.map((key) => redis!.command<number>("MEMORY", "USAGE", key)));
        return sizes.reduce((sum, size) => sum + size, Number(tables));
      }
      let tokens = await a.session();
      let early = 0;
      // The processes take every hundredth. For the rest, a trip over HTTP would only add time.
      const clock = new FakeClock();
      const { stores, close } = await openStorage(readSettings(variables), clock);
      await using _storage = { [Symbol.asyncDispose]: close };
      const { ports } = await instance({}, { clock, stores });
      ports.signer = { sign: () => Promise.resolve("") };
      for (let i = 1; i <= 10_000; i++) {
        tokens = i % 100 < 2
          ? ok(await [a, b][i % 2].refresh(tokens))
          : await rotateRefresh(ports, { ...tokens, caller: operator("app") });
        if (i === 10) early = await stored();
      }
      // The generation has three more digits, which may cross into the allocator's next size.
      assert.ok(await stored() <= early + 32);
    });

    if (!redis) return;
    await t.step("every Redis key has the prefix and a TTL", async () => {
      const keys = await redis.command<string[]>("KEYS", "*");
      assert.deepEqual(
        new Set(keys.filter((key) => key !== "baton:probe").map((key) => key.split(":", 2).join(":"))),
        new Set(["baton:s", "baton:u", "baton:t", "baton:revocations"]),
      );
      for (const key of keys) assert.notEqual(await redis.command("PTTL", key), -1, key);
    });
  });
}

testWith(["postgres", "pgbouncer"], "migrate prepares a database ahead of time, also through PgBouncer", async () => {
  await using postgres = await startPostgres();
  await using bouncer = await startPgBouncer(postgres);
  const variables = {
    DATABASE_URL: `${bouncer.through(postgres.url)}?pgbouncer=true&connection_limit=1&schema=public`,
    BATON_SECRET: SECRET,
    BATON_RATE_LIMIT: "off",
  };
  for (const { stdout, stderr } of await atOnce(2, () => baton(variables, ["migrate", "--json"]))) {
    assert.equal(stdout, '{"schemaVersion":5}\n', stderr);
  }
  assert.equal((await postgres.query("select 1 from baton_keys")).length, 1);
  await using service = await startService(variables);
  const { api } = service;
  await atOnce(20, async (i) => ok(await api.logout(ok(await api.refresh(await api.session(`user${i}`)))), 204));
});

testWith(["postgres", "redis-server"], "start-up warns about an eviction policy, and only then", async () => {
  await using postgres = await startPostgres();
  await using redis = await startRedis();
  const variables = { DATABASE_URL: postgres.url, REDIS_URL: redis.url, BATON_SECRET: SECRET };
  await using safe = await startService(variables);
  await safe.api.session();
  assert.doesNotMatch(safe.output, /eviction/);
  await redis.command("CONFIG", "SET", "maxmemory-policy", "volatile-lru");
  await using risky = await startService(variables);
  await eventually("it has warned", () => /"warn".*volatile-lru.*noeviction/.test(risky.output));
});

testWith(
  ["postgres", "redis-server"],
  "after the whole flow, no password or token is in the logs, audit, metrics or stores",
  async () => {
    await using postgres = await startPostgres();
    await using redis = await startRedis({ password: "redis-password" });
    const key = "the-service-key-of-this-test";
    const variables = {
      DATABASE_URL: postgres.url,
      REDIS_URL: redis.url,
      BATON_SECRET: SECRET,
      BATON_SERVICE_KEY: key,
      BATON_LOG_LEVEL: "debug",
      BATON_REFRESH_GRACE: "0",
    };
    await using service = await startService(variables);
    const { api } = service;
    const [second, third, typedAsName, retryKey] = [
      "the second long password",
      "the third long password",
      "password-typed-as-a-name",
      "the-retry-key-of-22-chars",
    ];

    const first = await api.session();
    await api.login(typedAsName, second);
    await api.call("POST", "/login", {
      body: `{"password":${second}`,
      headers: { "Content-Type": "application/json" },
    });
    const rotated = ok(await api.refresh(first, retryKey));
    const changed = ok(
      await api.post("/me/password", { currentPassword: PASSWORD, newPassword: second }, {
        token: rotated.accessToken,
      }),
    );
    const stolen = ok(await api.refresh(changed));
    refused(await api.refresh(changed), 401, "refresh_token_reused");
    const link = async () =>
      JSON.parse((await baton(variables, ["user", "reset-link", "alice", "--json"])).stdout).token;
    const usedLink = await link();
    await api.get(`/account/reset?token=${usedLink}`);
    await api.get(`/mistyped/${stolen.refreshToken}`);
    ok(await api.post("/password-reset", { token: usedLink, newPassword: third }), 204);
    const live = ok(await api.refresh(ok(await api.login("alice", third)), retryKey));
    const openLink = await link();

    const tables = await postgres.query("select tablename from pg_tables where tablename ~ '^baton_'");
    const read = { string: ["GET"], hash: ["HGETALL"], zset: ["ZRANGE", "0", "-1"] } as Record<string, string[]>;
    const everything = JSON.stringify([
      service.output,
      (await api.get("/metrics", { token: key })).text,
      await Promise.all(tables.map(({ tablename }) => postgres.query(`select * from ${tablename}`))),
      await Promise.all((await redis.command<string[]>("KEYS", "*")).map(async (name) => {
        const [command, ...rest] = read[await redis.command("TYPE", name)] ?? ["EXISTS"];
        return [name, await redis.command(command, name, ...rest)];
      })),
    ]);
    assert.ok(everything.includes("token_reused") && everything.includes(`baton:s:${live.refreshToken.split(".")[1]}`));
    const secrets = [
      PASSWORD,
      second,
      third,
      typedAsName,
      retryKey,
      SECRET,
      key,
      "redis-password",
      "p@ss",
      "p%40ss",
      ...[usedLink, openLink].map((token) => token.split(".")[1]),
      ...[first, rotated, changed, stolen, live].flatMap((
        tokens,
      ) => [tokens.accessToken.split(".")[2], tokens.refreshToken.split(".")[3]]),
    ];
    assert.deepEqual(secrets.filter((secret) => everything.includes(secret)), []);
  },
);
