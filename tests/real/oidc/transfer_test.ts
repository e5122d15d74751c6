import assert from "node:assert/strict";
import { appAt, CALLBACK } from "../../features/apps/support.ts";

import { ok, PASSWORD } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { baton, SECRET, startService } from "../../support/service.ts";

const SECRET_OF_WIKI = "a-secret-that-was-chosen";

testWith(["postgres"], "apps move from SQLite to Postgres with their ids and secrets", async () => {
  using data = tempDirectory();
  await using postgres = await startPostgres();
  const [from, file] = [{ BATON_DATA_DIR: data.path }, `${data.path}/apps.json`];
  const to = { ...from, DATABASE_URL: postgres.url, BATON_SECRET: SECRET };
  await baton(from, ["client", "create", "Wiki", "--client-id", "wiki", "--client-secret", "-"], SECRET_OF_WIKI);
  const made = await baton(from, [
    "client",
    "create",
    "Other",
    "--json",
    "--audience",
    "a",
    "--audience",
    "b",
    "--scope=x",
    "--scope=y",
  ]);
  assert.deepEqual(made.stderr.match(/--\S+(?= was given more than once)/g), ["--audience"]);
  assert.match(
    (await baton(from, ["client", "create", "X", "--client-id=a", "--client-id=b"])).stderr,
    /--client-id may be given only once/,
  );

  await baton(from, ["client", "export", file]);
  const content = Deno.readTextFileSync(file);
  assert.deepEqual([Deno.statSync(file).mode! & 0o777, content.includes(SECRET_OF_WIKI)], [0o600, false]);
  for (
    const [bad, message] of [[content.slice(0, -20), /not valid JSON. It may have been cut off/], [
      content.replace('"pkce"', '"pcke"'),
      /App 1 .* pcke is not a known field/,
    ]] as const
  ) {
    assert.match((await baton(to, ["client", "import", "-"], bad)).stderr, message);
  }
  assert.match((await baton(to, ["client", "import", file])).stdout, /Imported 2 apps; 0/);
  assert.match((await baton(to, ["client", "import", file])).stdout, /Imported 0 apps; 2/);
  assert.match(
    (await baton(to, ["client", "import", "-"], content.replace('"x"', '"z"'))).stderr,
    /Other: clientId is here with other/,
  );
  assert.equal((await baton(to, ["client", "export"])).stdout, content);

  await using service = await startService(to);
  for (const app of [{ clientId: "wiki", clientSecret: SECRET_OF_WIKI }, JSON.parse(made.stdout)]) {
    ok(await appAt(service.api, app).post("/oauth/token", { grant_type: "client_credentials" }));
  }
});

testWith(
  ["postgres"],
  "three servers start at once on an empty database with a first admin and a declared app",
  async () => {
    await using postgres = await startPostgres();
    const variables = {
      DATABASE_URL: postgres.url,
      BATON_SECRET: SECRET,
      BATON_FIRST_ADMIN: "root",
      BATON_FIRST_ADMIN_PASSWORD: PASSWORD,
      BATON_APPS: JSON.stringify({
        wiki: { clientSecret: SECRET_OF_WIKI },
        notes: { public: true, redirectUris: [CALLBACK] },
      }),
    };
    await using stack = new AsyncDisposableStack();
    const [{ api }] = await Promise.all([1, 2, 3].map(async () => stack.use(await startService(variables))));
    const { events } = ok(
      await api.get("/admin/audit?actor=(system)", { token: ok(await api.login("root")).accessToken }),
    );
    assert.deepEqual(events.map(({ detail }: { detail: string }) => detail).sort(), [
      "admin",
      "notes: created",
      "wiki: created",
    ]);
    assert.match(
      (await baton(variables, ["user", "unlock", `id:${events.at(-1).userId}`])).stdout,
      /failed logins of root/,
    );
  },
);
