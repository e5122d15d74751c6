import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { atOnce } from "../../contracts/fixtures.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { eventually, tempDirectory } from "../../support/process.ts";
import { SECRET, spawnService, startService, type Variables } from "../../support/service.ts";

async function refusesToStart(variables: Variables, expected: RegExp) {
  await using service = spawnService(variables);
  assert.equal(await service.exited, 1);
  assert.match(service.output, expected);
  assert.doesNotMatch(service.output, /\n\s+at /);
}

function inDatabase(directory: string, statement: string) {
  using database = new DatabaseSync(`${directory}/baton.db`);
  return database.prepare(statement).all().map((row) => ({ ...row }));
}

/** A request whose body is still to come. */
async function beginLogin(url: string, headers: string) {
  const connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(url).port) });
  const send = (text: string) => connection.write(new TextEncoder().encode(text));
  await send(`POST /login HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n${headers}\r\n\r\n`);
  const reply = async () => {
    const buffer = new Uint8Array(4096);
    return new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer) ?? 0));
  };
  return { send, reply, [Symbol.dispose]: () => connection.close() };
}

Deno.test("with no settings it serves on SQLite, in files that only the owner can read", async () => {
  using cwd = tempDirectory();
  await using service = await startService({ BATON_ISSUER: "", BATON_BCRYPT_COST: "" }, { cwd: cwd.path });
  const lines = service.output.trim().split("\n").map((line) => JSON.parse(line));
  const [created, listening, ...rest] = lines.filter(({ message }) => message !== "migrated the database");
  assert.deepEqual(lines.flatMap(({ version }) => version ?? []), [1, 2, 3, 4, 5]);
  assert.equal(created.message, `made a new database: SQLite (${Deno.realPathSync(cwd.path)}/data/baton.db)`);
  assert.deepEqual([listening.issuer, rest], [service.url.replace("127.0.0.1", "localhost"), []]);
  assert.match(service.output, /SQLite \(.*data.baton\.db\)/);
  ok(await service.api.me(await service.api.session()));
  ok(await service.api.get("/readyz"));
  const modes = ["", "secret", "baton.db", "baton.db-wal", "baton.db-shm"].map((name) =>
    Deno.statSync(`${cwd.path}/data/${name}`).mode! & 0o777
  );
  assert.deepEqual(modes, [0o700, 0o600, 0o600, 0o600, 0o600]);
});

Deno.test("settings come from .env, in UTF-8 or UTF-16 with a byte-order mark, and the environment wins", async () => {
  const text =
    '\uFEFF# comment\r\nBATON_ACCESS_TTL="1m"\r\nexport BATON_ROLES={"user":["글:read"]}\r\nBATON_BCRYPT_COST=nonsense\r\n';
  for (
    const bytes of [
      new TextEncoder().encode(text),
      new Uint8Array(Uint16Array.from(text, (letter) => letter.charCodeAt(0)).buffer),
    ]
  ) {
    using cwd = tempDirectory();
    Deno.writeFileSync(`${cwd.path}/.env`, bytes);
    await using service = await startService({}, { cwd: cwd.path });
    await service.api.signup("alice");
    const tokens = ok(await service.api.login("alice"));
    assert.deepEqual([tokens.expiresIn, ok(await service.api.me(tokens)).permissions], [60, ["글:read"]]);
  }
});

Deno.test("whatever was acknowledged survives kill -9", async () => {
  using data = tempDirectory();
  const variables = { BATON_DATA_DIR: data.path, BATON_REFRESH_GRACE: "0" };
  await using before = await startService(variables);
  const [spent, ended] = [await before.api.session(), await before.api.session()];
  const [current] = await Promise.all([before.api.refresh(spent), before.api.logout(ended), before.api.signup("bob")]);
  await before.kill();

  await using after = await startService(variables);
  ok(await after.api.me(ok(current)));
  ok(await after.api.login("bob"));
  refused(await after.api.me(ended), 401, "token_revoked");
  refused(await after.api.refresh(spent), 401, "refresh_token_reused");
});

Deno.test("expired rows are swept", async () => {
  using data = tempDirectory();
  await using before = await startService({ BATON_DATA_DIR: data.path });
  await before.api.session();
  await before.api.logout(await before.api.session());
  await before.api.login("alice", "wrong");
  await before.kill();
  const expire = {
    sessions: "expires_at = 1, sweep_at = 1",
    revocations: "until = 1",
    throttles: "ends_at = 1",
    audit: "at = 1",
  };
  for (const [table, change] of Object.entries(expire)) {
    assert.ok(inDatabase(data.path, `update baton_${table} set ${change} returning 1`).length > 0);
  }
  await using _after = await startService({ BATON_DATA_DIR: data.path });
  await eventually(
    "the tables are empty",
    () => Object.keys(expire).every((table) => inDatabase(data.path, `select 1 from baton_${table}`).length === 0),
  );
});

for (const signal of ["SIGINT", "SIGTERM"] as const) {
  Deno.test(`${signal} lets a request under way finish`, async () => {
    using data = tempDirectory();
    await using service = await startService({ BATON_DATA_DIR: data.path });
    await service.api.signup("alice");
    const body = JSON.stringify({ username: "alice", password: PASSWORD });
    using login = await beginLogin(service.url, `Content-Length: ${body.length}`);
    await service.api.get("/healthz");
    service.signal(signal);
    await eventually("it is stopping", () => service.output.includes("stopping"));
    refused(await service.api.get("/readyz"), 503, "unavailable");
    await login.send(body);
    assert.match(await login.reply(), /^HTTP\/1.1 200/);
    assert.equal(await service.exited, 0);
  });
}

Deno.test("a client that never finishes does not keep it from stopping", async () => {
  using data = tempDirectory();
  await using service = await startService({ BATON_DATA_DIR: data.path });
  using _stalled = await beginLogin(service.url, "Content-Length: 100");
  await service.api.get("/healthz");
  service.signal("SIGTERM");
  assert.equal(await service.exited, 0);
  assert.match(service.output, /requests unfinished/);
});

Deno.test("on the wire, a chunked body is read, an oversized one is 413, and a broken one no crash", async () => {
  using data = tempDirectory();
  await using service = await startService({ BATON_DATA_DIR: data.path });
  const chunks = (...parts: string[]) =>
    `${parts.map((part) => `${part.length.toString(16)}\r\n${part}\r\n`).join("")}0\r\n\r\n`;
  const cases = [
    ["Transfer-Encoding: chunked", chunks('{"username":"al', 'ice","password":"x"}'), 401],
    ["Transfer-Encoding: chunked", chunks(" ".repeat(9000), " ".repeat(9000)), 413],
    ["Transfer-Encoding: chunked", "zz\r\n", 400],
    ["Content-Length: 99999999", "{", 413],
  ] as const;
  for (const [header, body, status] of cases) {
    // Deno itself hangs up on a broken chunk that arrives before the body is asked for.
    using login = await beginLogin(service.url, status === 400 ? `${header}\r\nExpect: 100-continue` : header);
    if (status === 400) assert.match(await login.reply(), /^HTTP\/1.1 100/);
    await login.send(body);
    assert.match(await login.reply(), new RegExp(`^HTTP/1.1 ${status}`), header);
  }
  (await beginLogin(service.url, "Content-Length: 100"))[Symbol.dispose]();
  ok(await service.api.get("/healthz"));
  assert.doesNotMatch(service.output, /"level":"error"/);
});

Deno.test("a wrong or missing secret, or a newer schema, stops start-up and changes nothing", async () => {
  using data = tempDirectory();
  const BATON_DATA_DIR = data.path;
  await using first = await startService({ BATON_DATA_DIR, BATON_SECRET: SECRET });
  const tokens = await first.api.session();
  await first.kill();
  const keys = inDatabase(data.path, "select * from baton_keys");

  await refusesToStart({ BATON_DATA_DIR, BATON_SECRET: `${SECRET}!` }, /BATON_SECRET is not the secret/);
  await refusesToStart({ BATON_DATA_DIR }, /BATON_SECRET is not set and .*secret is missing/);
  inDatabase(data.path, "insert into baton_schema values (99)");
  await refusesToStart({ BATON_DATA_DIR, BATON_SECRET: SECRET }, /schema version 99.*Run a newer Baton/);
  inDatabase(data.path, "delete from baton_schema where version = 99");

  assert.deepEqual(inDatabase(data.path, "select * from baton_keys"), keys);
  await using last = await startService({ BATON_DATA_DIR, BATON_SECRET: SECRET });
  ok(await last.api.refresh(tokens));
});

Deno.test("bad settings, a taken port and a broken database are each told in plain lines", async () => {
  using data = tempDirectory();
  const BATON_DATA_DIR = data.path;
  await refusesToStart(
    { BATON_DATA_DIR, PORT: "x", BATON_ACCESS_TTL: "soon" },
    /^baton: PORT .*\nbaton: BATON_ACCESS_TTL .*\n$/,
  );
  using taken = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  await refusesToStart({ BATON_DATA_DIR, PORT: String(taken.addr.port) }, /Change PORT/);
  assert.deepEqual([...Deno.readDirSync(data.path)], []);
  Deno.writeTextFileSync(`${data.path}/baton.db`, "not a database".repeat(100));
  await refusesToStart({ BATON_DATA_DIR, BATON_SECRET: SECRET }, /baton\.db cannot be opened/);
});

Deno.test("processes that start at once on an empty directory agree on the secret and the key", async () => {
  using data = tempDirectory();
  await using stack = new AsyncDisposableStack();
  const services = await atOnce(3, async () => stack.use(await startService({ BATON_DATA_DIR: data.path })));
  let tokens = await services[0].api.session();
  for (const { api } of services) tokens = ok(await api.refresh(tokens));
  assert.equal(inDatabase(data.path, "select 1 from baton_keys").length, 1);
});

Deno.test("a Host header can neither hide a query nor choose a route", async () => {
  using data = tempDirectory();
  await using service = await startService({ BATON_DATA_DIR: data.path });
  const { accessToken } = await service.api.session();
  async function statusOf(target: string, host: string) {
    using connection = await Deno.connect({ hostname: "127.0.0.1", port: Number(new URL(service.url).port) });
    await connection.write(
      new TextEncoder().encode(
        `GET ${target} HTTP/1.1\r\nHost: ${host}\r\nAuthorization: Bearer ${accessToken}\r\n\r\n`,
      ),
    );
    const buffer = new Uint8Array(12);
    await connection.read(buffer);
    return Number(new TextDecoder().decode(buffer).slice(9));
  }
  for (const host of ["localhost", "[::1]:8000", "my_service"]) {
    assert.equal(await statusOf("/verify?permission=x", host), 403);
  }
  for (
    const host of ["localhost#", "localhost?", "localhost/healthz#", "localhost\\x", "a@b", "localhost:99999", "a b"]
  ) {
    for (const target of ["/verify?permission=x", "/account/reset?token=the-token"]) {
      assert.equal(await statusOf(target, host), 400, host);
    }
  }
  assert.doesNotMatch(service.output, /the-token/);
});
