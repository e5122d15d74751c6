import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "./support/service.ts";

const SOURCE = join(ROOT, "src");
const FILES = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => /\.tsx?$/.test(file));

function code(file: string) {
  return Deno.readTextFileSync(join(SOURCE, file)).replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, "");
}

const CODE = new Map(FILES.map((file) => [file, code(file)]));

/** Files relative to src/, and packages by name. */
function importsOf(file: string, { types = true } = {}) {
  return [...CODE.get(file)!.matchAll(/^(?:import|export) (type )?(?:[^;"]*?from )?"([^"]+)";|\bimport\("([^"]+)"\)/gm)]
    .filter(([, typeOnly]) => types || !typeOnly)
    .map(([, , fixed, dynamic]) => fixed ?? dynamic)
    .map((name) => name.startsWith(".") ? relative(SOURCE, join(SOURCE, dirname(file), name)) : name);
}

function reachedFrom(entries: string[], options?: { types: boolean }) {
  const reached = new Set(entries);
  for (const file of reached) {
    if (FILES.includes(file)) importsOf(file, options).forEach((name) => reached.add(name));
  }
  return [...reached].sort();
}

function packagesLoadedBy(entry: string) {
  return reachedFrom([entry], { types: false }).filter((name) => !FILES.includes(name));
}

function violations(layer: string, allowed: string[]) {
  const files = FILES.filter((file) => file.startsWith(layer));
  assert.ok(files.length > 10);
  return files.flatMap((file) =>
    importsOf(file).filter((name) => !allowed.some((prefix) => name.startsWith(prefix))).map((name) =>
      `${file}: ${name}`
    )
  );
}

Deno.test("the domain imports only itself", () => {
  assert.deepEqual(violations("domain/", ["domain/"]), []);
});

Deno.test("use cases import only the domain and each other", () => {
  assert.deepEqual(violations("application/", ["domain/", "application/"]), []);
  assert.notDeepEqual(violations("application/", ["application/"]), []);
});

Deno.test("neither touches the runtime, the clock or randomness", () => {
  const forbidden =
    /\b(Deno|process|console|performance|globalThis)\.|Date\.now|new Date\(\)|Math\.random|crypto\.(subtle|getRandomValues|randomUUID)|\b(setTimeout|setInterval|fetch)\(/;
  assert.deepEqual(FILES.filter((file) => /^(domain|application)\//.test(file) && forbidden.test(code(file))), []);
});

Deno.test("no adapter imports the code that composes it", () => {
  const outward = FILES.filter((file) => file.startsWith("adapters/")).flatMap((file) => importsOf(file))
    .filter((name) => FILES.includes(name) && !/^(domain|application|adapters)\//.test(name));
  assert.deepEqual(outward, []);
});

Deno.test("the remote middleware loads no server dependency, and the client no dependency at all", () => {
  const shared = ["hono/html", "hono/utils/cookie", "jose", "lru-cache"];
  assert.deepEqual(packagesLoadedBy("sdk/web.ts"), shared);
  assert.deepEqual(packagesLoadedBy("sdk/hono.ts"), shared);
  assert.deepEqual(packagesLoadedBy("sdk/node.ts"), [...shared, "on-headers"]);
  assert.deepEqual(packagesLoadedBy("sdk/client.ts"), []);
});

Deno.test("the browser client imports nothing made for servers, not even a type", () => {
  const reached = reachedFrom(["sdk/client.ts"]);
  assert.ok(reached.length > 5);
  assert.deepEqual(reached.filter((name) => !/^(sdk\/client[./]|domain\/)/.test(name)), []);
  assert.deepEqual(reached.filter((file) => /\b(Deno|process|Buffer)\./.test(code(file))), []);
});

Deno.test("no file imports itself, by however long a way and even for a type", () => {
  const imported = new Map(FILES.map((file) => [file, importsOf(file)]));
  // Peels off the files that import none of the rest. What is left is in a cycle, or leads to one.
  for (let before = Infinity; imported.size < before;) {
    before = imported.size;
    for (const [file, names] of imported) if (!names.some((name) => imported.has(name))) imported.delete(file);
  }
  assert.deepEqual([...imported.keys()], []);
});

Deno.test("the four core use cases stand alone, beside a folder for each capability", () => {
  assert.deepEqual(FILES.filter((file) => dirname(file) === "application").sort(), [
    "application/authenticate.ts",
    "application/login.ts",
    "application/logout.ts",
    "application/rotate_refresh.ts",
  ]);
});

Deno.test("every way to start the server gives V8 the same flags", () => {
  const flags = ["deno.json", "bin/baton.js", "Dockerfile"]
    .flatMap((file) => Deno.readTextFileSync(join(ROOT, file)).match(/--v8-flags=[\w=,-]+/g) ?? []);
  assert.deepEqual(flags, Array(4).fill(flags[0]));
});

Deno.test("the package exports these names and no others", async () => {
  const exported = async (name: string) => Object.keys(await import(name)).sort().join(" ");
  assert.equal(
    await exported("baton-auth"),
    "BatonError createBaton requireMfa requirePermission requireRole requireScope",
  );
  assert.equal(
    await exported("baton-auth/hono"),
    "BatonError connectBaton requireMfa requirePermission requireRole requireScope",
  );
  assert.equal(
    await exported("baton-auth/node"),
    "BatonError connectBaton requireMfa requirePermission requireRole requireScope",
  );
  assert.equal(await exported("baton-auth/web"), "BatonError connectBaton");
  assert.equal(await exported("baton-auth/client"), "BatonError createClient");
  assert.equal(await exported("baton-auth/testing"), "FakeClock createTestBaton memoryStores");
});
