import assert from "node:assert/strict";
import { mustRun } from "./process.ts";
import { ROOT } from "./service.ts";

/** Runs the README's shell script from signup to logout. */
export async function assertWalks(url: string) {
  const walk = [...Deno.readTextFileSync(`${ROOT}README.md`).matchAll(/```sh\n(.*?)```/gs)].map(([, script]) => script)
    .find((script) => script.includes("curl"))!;
  const output = await mustRun("bash", ["-ec", walk.replaceAll("localhost:8000", new URL(url).host)]);
  const [signup, me, afterLogout] = output.split("\n").filter(Boolean).map((line) => JSON.parse(line));
  assert.deepEqual([signup.username, me.id, afterLogout.code], ["alice", signup.id, "token_revoked"]);
}
