import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { ROOT } from "./support/service.ts";
import { code, FILES, importsOf, packagesLoadedBy, reachedFrom } from "./support/source.ts";

const FEATURE_NAMES = [...new Set(FILES.flatMap((file) => featureOf(file) ?? []))];

function featureOf(file: string) {
  return /^features\/(\w+)\//.exec(file)?.[1];
}

/** The imports of the files that `layer` matches, but for those that are allowed. */
function violations(layer: RegExp, allowed: RegExp) {
  const files = FILES.filter((file) => layer.test(file));
  assert.ok(files.length > 10);
  return files.flatMap((file) =>
    importsOf(file).filter((name) => !allowed.test(name)).map((name) => `${file}: ${name}`)
  );
}

/** Peels off whatever imports none of the rest. What is left is in a cycle, or leads to one. */
function cyclesAmong(edges: [from: string, to: string][]) {
  for (let before = Infinity; edges.length < before;) {
    before = edges.length;
    const importers = new Set(edges.map(([from]) => from));
    edges = edges.filter(([, to]) => importers.has(to));
  }
  return [...new Set(edges.map((edge) => edge.join(" -> ")))];
}

const EDGES = FILES.flatMap((file) => importsOf(file).map((name): [string, string] => [file, name]));
const isBuildingOn = (from: string, to: string) => featureOf(from) !== undefined && /\/public(_http)?\.ts$/.test(to);
const DOMAIN = /^(features\/\w+\/)?domain\//;
const INNER = /^(features\/\w+\/)?(domain|application)\//;

Deno.test("a domain imports only domains, and use cases only those and each other", () => {
  assert.deepEqual(violations(DOMAIN, DOMAIN), []);
  assert.deepEqual(violations(INNER, new RegExp(`${INNER.source}|^features/\\w+/public.ts$`)), []);
  assert.notDeepEqual(violations(INNER, DOMAIN), []);
});

Deno.test("neither touches the runtime, the clock or randomness", () => {
  const forbidden =
    /\b(Deno|process|console|performance|globalThis)\.|Date\.now|new Date\(\)|Math\.random|crypto\.(subtle|getRandomValues|randomUUID)|\b(setTimeout|setInterval|fetch)\(/;
  assert.deepEqual(FILES.filter((file) => INNER.test(file) && forbidden.test(code(file))), []);
});

Deno.test("no adapter of the core imports a feature, or the code that composes it", () => {
  const outward = EDGES.filter(([from, to]) =>
    from.startsWith("adapters/") && FILES.includes(to) && !/^(domain|application|adapters)\//.test(to)
  );
  assert.deepEqual(outward, []);
});

Deno.test("nothing reaches into a feature's folder but the list, and another feature by its public file", () => {
  assert.ok(FEATURE_NAMES.length > 0);
  assert.deepEqual(
    EDGES.filter(([from, to]) => featureOf(to) && featureOf(to) !== featureOf(from) && !isBuildingOn(from, to)).sort(),
    FEATURE_NAMES.sort().map((name) => ["features.ts", `features/${name}/feature.ts`]),
  );
});

Deno.test("no two folders import each other, by however long a way and even for a type", () => {
  const between = EDGES.filter(([, to]) => FILES.includes(to)).map((edge) => edge.map(dirname) as [string, string]);
  assert.deepEqual(cyclesAmong(between.filter(([from, to]) => from !== to)), []);
  assert.equal(cyclesAmong([["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"]]).length, 3);
});

Deno.test("a server loads no library of a feature's before it is used", () => {
  const loaded = reachedFrom(["main.ts"], { types: false, dynamic: false });
  const packagesOf = (files: string[]) =>
    files.flatMap((file) => importsOf(file, { types: false, dynamic: false })).filter((name) => !FILES.includes(name));
  const ofCore = packagesOf(loaded.filter((file) => FILES.includes(file) && !featureOf(file)));
  const ofFeatures = packagesOf(loaded.filter(featureOf));
  assert.ok(ofFeatures.includes("zod"));
  assert.deepEqual(ofFeatures.filter((name) => !ofCore.includes(name) && !/^(hono\/|node:)/.test(name)), []);
});

Deno.test("a server starts without any page or catalogue", () => {
  const loaded = reachedFrom(["main.ts"], { types: false, dynamic: false });
  assert.deepEqual(loaded.filter((file) => /\/pages\/|\.tsx$|texts\/(en|ko)\.ts|intl-messageformat/.test(file)), []);
  assert.ok(loaded.includes("adapters/http/api/me.ts"));
});

/** Each step on the way to a session, and the only files that may take it. */
const WAYS_TO_A_SESSION: [step: RegExp, sample: string, files: string[]][] = [
  [/\bsessions\W+create\b|\bcreate\b[^;]*\} = [\w.]*sessions\b/, "const { create } = ports.sessions;", [
    "application/sessions/tentative_session.ts",
  ]],
  [/(?<!function )\btryStoring\b/, "await tryStoring(ports, session, vet);", [
    "application/gate/start_session.ts",
    "features/apps/application/open_grant.ts",
  ]],
  [/(?<!function )\bnewSession\b/, "await sessions.create(newSession(fields, terms));", [
    "application/gate/start_session.ts",
    "features/apps/application/open_grant.ts",
  ]],
  [/(?<!function )\bstartSession\b/, "import { startSession as open }", [
    "application/gate/pass_gate.ts",
    "sdk/testing.ts",
  ]],
  [/(?<!function )\bopenGrant\b/, "return openGrant(ports, grant);", [
    "features/apps/application/redeem_code.ts",
    "features/apps/public.ts",
    "features/device/application/device_login.ts",
  ]],
];

Deno.test("only the gate opens a person's session, besides the helper for tests, and only a code or a device's poll an app's", () => {
  for (const [step, sample, files] of WAYS_TO_A_SESSION) {
    assert.match(sample, step);
    assert.deepEqual(FILES.filter((file) => step.test(code(file))).sort(), files);
  }
});

Deno.test("fresh proof, an admin's authority and a half-finished login are made only by their checks", () => {
  const makers = (type: string) => FILES.filter((file) => new RegExp(`\\bas ${type}\\b`).test(code(file))).sort();
  assert.deepEqual(["FreshProof", "AdminCaller", "PendingLogin", "Authority", "MayEnrol", "Actor"].map(makers), [
    ["application/gate/fresh_proof.ts"],
    ["application/gate/fresh_proof.ts", "domain/caller.ts"],
    ["application/gate/pending_login.ts"],
    [],
    [],
    ["features/organizations/adapters/api/sides.ts"],
  ]);
});

Deno.test("the remote middleware loads no server dependency, and the client no dependency at all", () => {
  const shared = ["hono/html", "hono/utils/cookie", "jose", "lru-cache"];
  assert.deepEqual(packagesLoadedBy("sdk/web.ts"), shared);
  assert.deepEqual(packagesLoadedBy("sdk/hono.ts"), shared);
  assert.deepEqual(packagesLoadedBy("sdk/node.ts"), [...shared, "on-headers"]);
  assert.deepEqual(["client", "admin", "react"].map((name) => packagesLoadedBy(`sdk/${name}.ts`)), [[], [], ["react"]]);
});

Deno.test("the browser client imports nothing made for servers, not even a type", () => {
  const reached = reachedFrom(["sdk/client.ts"]);
  assert.ok(reached.length > 5);
  assert.deepEqual(reached.filter((name) => !/^(sdk\/client[./]|domain\/)/.test(name)), []);
  assert.deepEqual(reached.filter((file) => /\b(Deno|process|Buffer)\./.test(code(file))), []);
});

Deno.test("no file imports itself, by however long a way and even for a type", () => {
  assert.deepEqual(cyclesAmong(EDGES), []);
});

Deno.test("the four core use cases stand alone, beside a folder for each capability", () => {
  assert.deepEqual(FILES.filter((file) => dirname(file) === "application").sort(), [
    "application/authenticate.ts",
    "application/login.ts",
    "application/logout.ts",
    "application/rotate_refresh.ts",
  ]);
});

Deno.test("every way to start the server gives Deno the same flags", () => {
  const flags = ["deno.json", "bin/baton.js", "Dockerfile"]
    .flatMap((file) =>
      Deno.readTextFileSync(join(ROOT, file)).replace(/",\s+"/g, " ").match(/--v8-flags=[\w=,-]+ --unstable-[\w-]+/g) ??
        []
    );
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
  assert.equal(await exported("baton-auth/react"), "BatonProvider useBaton useOrganizations useUser");
  assert.equal(await exported("baton-auth/admin"), "BatonError createAdminClient");
  assert.equal(await exported("baton-auth/testing"), "FakeClock createTestBaton memoryStores");
});
