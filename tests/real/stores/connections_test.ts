import assert from "node:assert/strict";
import sql from "sql-template-tag";
import { ok, refused } from "../../support/api.ts";
import { certificates } from "../../support/certificates.ts";
import { instanceOn } from "../../support/instance.ts";
import { startPostgres } from "../../support/postgres.ts";
import { freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { startRelay } from "../../support/relay.ts";
import { baton, SECRET, spawnService, startService, type Variables } from "../../support/service.ts";

async function works(variables: Variables) {
  await using service = await startService({ BATON_SECRET: SECRET, ...variables });
  ok(await service.api.refresh(await service.api.session()));
}

async function distrusts(variables: Variables) {
  await using service = await startService({ BATON_SECRET: SECRET, ...variables });
  refused(await service.api.get("/readyz"), 503, "unavailable");
  assert.match(service.output, /cert/i);
}

async function isRefused(variables: Variables, expected: RegExp) {
  await using service = spawnService({ BATON_SECRET: SECRET, ...variables });
  assert.equal(await service.exited, 1);
  assert.match(service.output, expected);
  assert.doesNotMatch(service.output, /hunter2/);
}

testWith(["postgres", "openssl"], "Postgres is reached over TLS with a password, and both are checked", async () => {
  using tls = await certificates();
  await using postgres = await startPostgres({
    settings: [
      "ssl=on",
      `ssl_cert_file=${tls.path}/server.pem`,
      `ssl_key_file=${tls.path}/server.key`,
      "log_connections=on",
    ],
  });
  const named = postgres.url.replace("127.0.0.1", "localhost");
  const verified = (url: string, authority: string) =>
    `${url}?sslmode=verify-full&sslrootcert=${tls.path}/${authority}.pem`;
  {
    await using service = await startService({ BATON_SECRET: SECRET, DATABASE_URL: verified(named, "ca") });
    ok(await service.api.refresh(await service.api.session()));
    const links = await postgres.query(
      "select distinct ssl from pg_stat_ssl join pg_stat_activity using (pid) where application_name = 'baton'",
    );
    assert.deepEqual(links, [{ ssl: true }]);
  }
  await distrusts({ DATABASE_URL: verified(named, "other") });
  await distrusts({ DATABASE_URL: `${postgres.url}?sslaccept=strict` });
  await isRefused({ DATABASE_URL: `${postgres.url}?max=0` }, /DATABASE_URL must give max/);
  await distrusts({ DATABASE_URL: verified(postgres.url, "ca") });
  await isRefused({ DATABASE_URL: postgres.url.replace(/:p[^@]*@/, ":hunter2@") }, /DATABASE_URL: Postgres refused/);
});

testWith(["postgres", "openssl"], "with no sslmode, TLS is used wherever the server admits it", async (t) => {
  using tls = await certificates();
  await using postgres = await startPostgres({
    settings: ["ssl=on", `ssl_cert_file=${tls.path}/server.pem`, `ssl_key_file=${tls.path}/server.key`],
    hba:
      "host postgres all all scram-sha-256\nhostssl test_1 all all scram-sha-256\nhostnossl test_2 all all scram-sha-256\n",
  });
  const [demanding, refusing] = [await postgres.newDatabase(), await postgres.newDatabase()];
  const prisma = `${postgres.url.replace("127.0.0.1", "localhost")}?sslaccept=strict&sslcert=${tls.path}/ca.pem`;
  const cases = [
    [postgres.url, true],
    [demanding, true],
    [refusing, false],
    [`${postgres.url}?sslmode=disable`, false],
    [prisma, true],
  ] as const;
  for (const [databaseUrl, ssl] of cases) {
    await using baton = await instanceOn({ databaseUrl });
    const [link] = await baton.storage.database.read(sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`);
    assert.deepEqual(link, { ssl }, databaseUrl);
  }

  await t.step("and a command gets through at a round trip of 400 ms", async () => {
    using relay = await startRelay(postgres.port, { delayMs: 200 });
    const { code, stderr } = await baton({ DATABASE_URL: relay.through(demanding), BATON_SECRET: SECRET }, [
      "user",
      "list",
    ]);
    assert.equal(code, 0, stderr);
  });
});

testWith(
  ["redis-server", "openssl"],
  "Redis is reached over TLS with a user and password, and all are checked",
  async () => {
    using tls = await certificates();
    using data = tempDirectory();
    const port = freePort();
    const config = [
      `tls-port ${port}`,
      `tls-cert-file ${tls.path}/server.pem`,
      `tls-key-file ${tls.path}/server.key`,
      "tls-auth-clients no",
      "user app on >app-pw ~mine:* +@all -@admin",
    ];
    await using _redis = await startRedis({ password: "default-pw", config });
    const at = (address: string, authority = "ca") => (
      {
        BATON_DATA_DIR: data.path,
        BATON_REDIS_PREFIX: "mine:",
        REDIS_URL: `rediss://${address}:${port}?ca=${tls.path}/${authority}.pem`,
      }
    );
    await works(at("app:app-pw@localhost"));
    await distrusts(at("app:app-pw@localhost", "other"));
    await distrusts(at("app:app-pw@127.0.0.1"));
    await isRefused(at("app:hunter2@localhost"), /REDIS_URL: Redis refused/);
    await isRefused(at("localhost"), /REDIS_URL: Redis refused/);
  },
);
