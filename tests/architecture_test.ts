import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ROOT } from "./support/service.ts";

const SOURCE = join(ROOT, "src");
const FILES = readdirSync(SOURCE, { recursive: true, encoding: "utf8" }).filter((file) => /\.tsx?$/.test(file));

function code(file: string) {
  return Deno.readTextFileSync(join(SOURCE, file)).replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*$/gm, "");
}

/** Files relative to src/, and packages by name. */
function importsOf(file: string, { types = true } = {}) {
  return [...code(file).matchAll(/^(?:import|export) (type )?(?:[^;"]*?from )?"([^"]+)";|\bimport\("([^"]+)"\)/gm)]
    .filter(([, typeOnly]) => types || !typeOnly)
    .map(([, , fixed, dynamic]) => fixed ?? dynamic)
    .map((name) => name.startsWith(".") ? relative(SOURCE, join(SOURCE, dirname(file), name)) : name);
}

function packagesLoadedBy(entry: string) {
  const reached = new Set([entry]);
  for (const file of reached) {
    if (FILES.includes(file)) importsOf(file, { types: false }).forEach((name) => reached.add(name));
  }
  return [...reached].filter((name) => !FILES.includes(name)).sort();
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
  assert.deepEqual(packagesLoadedBy("sdk/hono.ts"), ["hono/utils/cookie", "jose", "lru-cache"]);
  assert.deepEqual(packagesLoadedBy("sdk/client.ts"), []);
});

Deno.test("every way to start the server gives V8 the same flags", () => {
  const flags = ["deno.json", "bin/baton.js", "Dockerfile"]
    .flatMap((file) => Deno.readTextFileSync(join(ROOT, file)).match(/--v8-flags=[\w=,-]+/g) ?? []);
  assert.deepEqual(flags, Array(4).fill(flags[0]));
});
