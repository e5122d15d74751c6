import { readdirSync } from "node:fs";

const ROOT = new URL("../../", import.meta.url);

/** Of about equal length. The first two are the core's. */
const GROUPS = [
  /^tests\/core\/sessions\//,
  /^tests\/core\//,
  /^tests\/(contracts|sdk|adapters)\//,
  /./,
];

/**
 * Registers one group of the tests that need no server, browser or subprocess. Deno loads Baton anew for each file that
 * it is given, which takes longer than most files' tests, so it is given four.
 */
export async function loadGroup(group: number) {
  const files = ["tests", "examples"].flatMap((folder) =>
    readdirSync(new URL(folder, ROOT), { recursive: true, encoding: "utf8" })
      .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
  ).filter((file) => file.endsWith("_test.ts") && !/^tests\/real\/|\/node_modules\//.test(file));
  for (const file of files.sort()) {
    if (GROUPS.findIndex((pattern) => pattern.test(file)) === group) await import(new URL(file, ROOT).href);
  }
}
