import assert from "node:assert/strict";
import { ok } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { Daemon, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { isolated, listening, ROOT, SECRET, type Variables } from "../../support/service.ts";

/** The entry-point file, not a task. Root ignores a directory's mode, so Deno is told to deny writes as well. */
function deploy(cwd: string, variables: Variables) {
  Deno.chmodSync(cwd, 0o555);
  const options = isolated({ DENO_DEPLOY: "1", PORT: "0", ...variables }, cwd);
  return new Daemon(Deno.execPath(), ["run", "-A", "--deny-write", `${ROOT}src/main.ts`], options);
}

Deno.test("on Deno Deploy it refuses SQLite, a generated secret and the default issuer, and says what to set", async () => {
  using cwd = tempDirectory();
  await using service = deploy(cwd.path, {});
  assert.equal(await service.exited, 1);
  const named = service.output.trim().split("\n").map((line) =>
    /^baton: (\w+) is required on Deno Deploy/.exec(line)?.[1]
  );
  assert.deepEqual(named, ["DATABASE_URL", "BATON_SECRET", "BATON_ISSUER"]);
});

testWith(
  ["postgres"],
  "on Deno Deploy it runs on Postgres alone, in a read-only directory, and stops on SIGINT",
  async () => {
    using cwd = tempDirectory();
    await using postgres = await startPostgres();
    const variables = { DATABASE_URL: postgres.url, BATON_SECRET: SECRET, BATON_ISSUER: "https://login.example.com" };
    await using first = await listening(deploy(cwd.path, variables));
    const tokens = await first.api.session();
    first.signal("SIGINT");
    assert.equal(await first.exited, 0);
    await using second = await listening(deploy(cwd.path, variables));
    ok(await second.api.me(ok(await second.api.refresh(tokens))));
  },
);
