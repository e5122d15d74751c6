import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { mustRun, tempDirectory } from "../support/process.ts";
import { unpackRelease } from "../support/release.ts";
import { ROOT } from "../support/service.ts";

const SCRIPT = `
  import { codeAt } from "./src/adapters/otp/otp.ts";
  import { addApp } from "./tests/apps/support.ts";
  import { authenticator } from "./tests/factors/authenticator.ts";
  import { withProviders } from "./tests/outside/support.ts";
  import { MIXES } from "./visits/site.ts";
  import { walk } from "./visits/walk.ts";

  const broken = new Set();
  for (let seed = 0; seed < 3 * MIXES.length; seed++) {
    // Once a visit is lost, its next steps may be impossible.
    await walk({ withProviders, addApp, authenticator, codeAt }, MIXES[seed % MIXES.length], seed, ({ rule }) => broken.add(rule))
      .catch(() => {});
  }
  console.log(JSON.stringify([...broken]));
  Deno.exit();
`;

Deno.test("the walk over the pages finds the faults of the release 171791d", async () => {
  using folder = tempDirectory();
  await unpackRelease("171791d", folder.path);
  cpSync(`${ROOT}/tests/seams/visits`, `${folder.path}/visits`, { recursive: true });
  Deno.writeTextFileSync(`${folder.path}/walk.ts`, SCRIPT);
  const args = ["run", "-A", "--cached-only", "--no-lock", "walk.ts"];
  const broken = JSON.parse(await mustRun(Deno.execPath(), args, { cwd: folder.path }));
  const known = [
    "the destination is reached",
    "an action comes back after a login",
    "a form is answered with a redirect",
    "a reload keeps the secret that was shown",
    "a second press leaves no second device",
    "the visit keeps its language",
    "a page has one language",
  ];
  assert.deepEqual(known.filter((rule) => !broken.includes(rule)), []);
});
