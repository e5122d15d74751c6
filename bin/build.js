// Builds the npm package into dist/: Deno does not run TypeScript under node_modules, and a bundle starts sooner.
// It runs on Node too, since npm calls it on an install from a git URL.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MANIFEST = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));

/** Every start loads these. Hono and jose stay outside, so that a fix of theirs needs no new Baton. */
const BUNDLED = [
  "zod",
  "@hono/zod-validator",
  "@noble/hashes",
  "lru-cache",
  "sql-template-tag",
  "dataloader",
  "ipaddr.js",
];

/**
 * @param {string} outdir It is replaced.
 * @param {{ entries: string[], bundled: string[] }} parts The files under src/, and the packages that go in with them.
 * @returns {Promise<void>}
 */
export async function bundle(outdir, { entries, bundled }) {
  rmSync(outdir, { recursive: true, force: true });
  await build({
    absWorkingDir: ROOT,
    entryPoints: entries.map((entry) => `src/${entry}`),
    outbase: "src",
    outdir,
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "es2023",
    jsx: "automatic",
    jsxImportSource: "hono/jsx",
    external: Object.keys({ ...MANIFEST.dependencies, ...MANIFEST.peerDependencies })
      .filter((name) => !bundled.includes(name)),
    logLevel: "warning",
  });
  const licences = bundled.map((name) => {
    const folder = join(ROOT, "node_modules", name);
    const file = readdirSync(folder).find((one) => /^licen[cs]e/i.test(one));
    const { license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    return `${name}\n\n${file ? readFileSync(join(folder, file), "utf8") : `${license}\n`}`;
  });
  writeFileSync(join(outdir, "THIRD-PARTY-LICENSES.txt"), licences.join("\n\n"));
}

/**
 * Writes the types of these files under src/, and of all that they import. `deno check` does the checking.
 * @param {string} outdir
 * @param {string[]} entries
 * @returns {void}
 */
export function declare(outdir, entries) {
  const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin/tsc");
  const options = "--declaration --emitDeclarationOnly --noCheck --strict --rootDir src --target es2023 " +
    "--lib esnext,dom --module nodenext --allowImportingTsExtensions --jsx react-jsx --jsxImportSource hono/jsx";
  const args = [tsc, ...options.split(" "), "--outDir", outdir, ...entries.map((entry) => `src/${entry}`)];
  execFileSync(process.execPath, process.versions.deno ? ["run", "-A", ...args] : args, {
    cwd: ROOT,
    stdio: "inherit",
  });
}

/**
 * @param {string} outdir
 * @returns {Promise<void>}
 */
export async function buildServerPackage(outdir) {
  const paths = readdirSync(join(ROOT, "src/sdk")).filter((name) => name.endsWith(".ts")).map((name) => `sdk/${name}`);
  await bundle(outdir, { entries: ["cli.ts", "main.ts", ...paths], bundled: BUNDLED });
  declare(outdir, paths);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await buildServerPackage(join(ROOT, "dist"));
