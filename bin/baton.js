#!/usr/bin/env node
// Starts the CLI on Deno. The `deno` package's own launcher is passed over: it forwards no signals, so a server
// under it would outlive a SIGTERM.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** @returns {string} The Deno that is running this, the one installed beside the package, or the one on the PATH. */
function findDeno() {
  if (process.versions.deno) return process.execPath;
  const { platform, arch } = process;
  try {
    const require = createRequire(createRequire(import.meta.url).resolve("deno/package.json"));
    const manifest = require.resolve(`@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}/package.json`);
    return join(dirname(manifest), platform === "win32" ? "deno.exe" : "deno");
  } catch {
    return "deno";
  }
}

const permissions = ["net", "env", "read", "write", "ffi", "sys"].map((name) => `--allow-${name}`);
// As in the tasks of deno.json; docs/performance.md gives the reasons.
const tuning = [
  "--v8-flags=--max-semi-space-size=8,--no-allocation-site-pretenuring,--heap-growing-percent=20",
  "--unstable-lazy-dynamic-imports",
];
const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const child = spawn(
  findDeno(),
  [
    "run",
    "--no-config",
    "--no-lock",
    "--node-modules-dir=manual",
    ...tuning,
    ...permissions,
    cli,
    ...process.argv.slice(2),
  ],
  { stdio: "inherit", env: { ...process.env, DENO_NO_UPDATE_CHECK: "1" } },
);

for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => child.kill(signal));
child.on("exit", (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
child.on("error", (error) => {
  console.error(`baton: cannot start Deno (${error.message}). Install it with: npm install deno`);
  process.exit(1);
});
