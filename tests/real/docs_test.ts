import assert from "node:assert/strict";
import { Daemon, freePort, run, tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { isolated, listening, ROOT, startService } from "../support/service.ts";
import { assertWalks } from "../support/walk.ts";

testWith(["curl"], "the README's walk goes from signup to logout", async () => {
  using data = tempDirectory();
  await using service = await startService({ BATON_DATA_DIR: data.path });
  await assertWalks(service.url);
});

Deno.test("the TypeScript in the manual type-checks", async () => {
  const pages = ["README.md", "docs/integration.md", "docs/openid-connect.md", "docs/client.md", "docs/mcp.md"];
  const { code, stderr } = await run(Deno.execPath(), ["check", "--doc-only", ...pages], { cwd: ROOT });
  assert.equal(code, 0, stderr);
  assert.ok(pages.every((page) => Deno.readTextFileSync(ROOT + page).includes("```ts\n")));
});

Deno.test("the benchmarks that the manual names still find all that they import", async () => {
  const programs = ["bench/main.ts", "bench/import.ts", "bench/baselines"];
  const { code, stderr } = await run(Deno.execPath(), ["check", ...programs], { cwd: ROOT });
  assert.equal(code, 0, stderr);
});

Deno.test("the board's task starts it", async () => {
  using data = tempDirectory();
  await using board = await listening(
    new Daemon(
      Deno.execPath(),
      ["task", "board"],
      isolated({ BATON_DATA_DIR: data.path, PORT: String(freePort()), BATON_BCRYPT_COST: "4" }, ROOT),
    ),
  );
  assert.equal((await board.api.get("/posts")).status, 401);
  assert.match((await board.api.get("/auth/account/login")).text, /Log in · Board/);
});
