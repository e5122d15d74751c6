import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import { Daemon, mustRun, run, tempDirectory } from "../support/process.ts";
import { testWith } from "../support/programs.ts";
import { isolated, listening, ROOT } from "../support/service.ts";
import { headingOf, Visitor } from "../support/visitor.ts";
import { assertWalks } from "../support/walk.ts";

const NAMES = readdirSync(`${ROOT}src/features`).filter((name) => !name.includes("."));

const BUILT_ON = { apps: ["device", "resources"], mail: ["organizations"] };

for (const removed of [...NAMES.map((name) => [name, ...BUILT_ON[name] ?? []]), NAMES]) {
  testWith(
    ["curl"],
    `with ${removed.join(", ")} deleted, the project type-checks and the README's walk passes`,
    async () => {
      using copy = tempDirectory();
      const cwd = copy.path;
      for (const name of ["src", "package.json"]) cpSync(ROOT + name, `${cwd}/${name}`, { recursive: true });
      Deno.symlinkSync(`${ROOT}node_modules`, `${cwd}/node_modules`);
      const { compilerOptions } = JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`));
      Deno.writeTextFileSync(
        `${cwd}/deno.json`,
        JSON.stringify({ nodeModulesDir: "manual", lock: false, compilerOptions }),
      );

      const lines = Deno.readTextFileSync(`${cwd}/src/features.ts`).split("\n");
      const kept = lines.filter((line) =>
        !removed.some((name) => line.includes(`/${name}/`) || line.trim().toLowerCase() === `${name.replace("_", "")},`)
      );
      assert.equal(lines.length - kept.length, 2 * removed.length);
      Deno.writeTextFileSync(`${cwd}/src/features.ts`, kept.join("\n"));
      for (const name of removed) Deno.removeSync(`${cwd}/src/features/${name}`, { recursive: true });

      await mustRun(Deno.execPath(), ["check", "src"], { cwd });
      const options = isolated({ PORT: "0", BATON_BCRYPT_COST: "4" }, cwd);
      await using service = await listening(
        new Daemon(Deno.execPath(), ["run", "-A", "--cached-only", "src/main.ts"], options),
      );
      await assertWalks(service.url);
      const visitor = new Visitor(service.api);
      assert.equal(headingOf(await visitor.logIn()), "alice");
      assert.match(
        await mustRun(Deno.execPath(), ["run", "-A", "src/cli.ts", "session", "list", "alice"], options),
        /LAST USED/,
      );
    },
  );
}

Deno.test("a sensitive use case that is called without its proof does not compile", async () => {
  const { code, stderr } = await run(Deno.execPath(), ["check", "tests/support/missing_proof.ts"], { cwd: ROOT });
  assert.equal(code, 0, stderr);
});
