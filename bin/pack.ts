// Writes the tarballs of both packages: deno task pack DIR
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildServerPackage, bundle, declare, MANIFEST, ROOT } from "./build.js";

const SDK_PATHS = ["client", "react", "admin", "hono", "node", "web"];
/** Of Hono, only the cookie parser and the HTML escaper run, so an app may have any version or none. */
const SDK_BUNDLED = ["hono", "lru-cache"];

async function stageServer(folder: string): Promise<void> {
  for (const name of [...MANIFEST.files, "README.md", "LICENSE"].filter((name) => name !== "dist")) {
    cpSync(join(ROOT, name), join(folder, name), { recursive: true, filter: (path) => !/node_modules$/.test(path) });
  }
  await buildServerPackage(join(folder, "dist"));
  writeManifest(folder, { ...MANIFEST, scripts: undefined, devDependencies: undefined, overrides: undefined });
}

async function stageSdk(folder: string): Promise<void> {
  const entries = SDK_PATHS.map((path) => `sdk/${path}.ts`);
  await bundle(join(folder, "dist"), { entries, bundled: SDK_BUNDLED });
  declare(join(folder, "dist"), entries);
  cpSync(join(ROOT, "LICENSE"), join(folder, "LICENSE"));
  cpSync(join(ROOT, "src/sdk/README.md"), join(folder, "README.md"));
  const { version, license, type, engines, exports, dependencies, peerDependencies } = MANIFEST;
  writeManifest(folder, {
    name: "baton-auth-sdk",
    version,
    description: "The middleware and clients of Baton, a self-hosted login service, without its server.",
    license,
    type,
    engines,
    sideEffects: false,
    exports: Object.fromEntries(SDK_PATHS.map((path) => [`./${path}`, exports[`./${path}`]])),
    dependencies: { "jose": dependencies.jose, "on-headers": dependencies["on-headers"] },
    peerDependencies: { hono: ">=4", react: peerDependencies.react },
    peerDependenciesMeta: { hono: { optional: true }, react: { optional: true } },
  });
}

function writeManifest(folder: string, manifest: object): void {
  writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
}

if (Deno.args.length !== 1) {
  console.error("Name the folder for the tarballs: deno task pack DIR");
  Deno.exit(1);
}
// A task runs in the project's root, wherever it was called.
const destination = resolve(Deno.env.get("INIT_CWD") ?? ".", Deno.args[0]);
mkdirSync(destination, { recursive: true });
for (const stage of [stageServer, stageSdk]) {
  const folder = mkdtempSync(join(tmpdir(), "baton-pack-"));
  try {
    await stage(folder);
    const name = execFileSync("npm", ["pack", "--silent", "--pack-destination", destination], { cwd: folder });
    console.log(join(destination, String(name).trim()));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
