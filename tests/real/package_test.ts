import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { ok } from "../support/api.ts";
import { cleanClone, pack, QUICKLY } from "../support/package.ts";
import { Daemon, mustRun, tempDirectory } from "../support/process.ts";
import { findProgram, testWith } from "../support/programs.ts";
import { isolated, listening, ROOT, SERVICE_KEY, startService } from "../support/service.ts";

const REMOTE = `
import { Hono } from "hono";
import { createClient } from "baton-auth/client";
import { type BatonEnv, connectBaton, requireRole } from "baton-auth/hono";

export async function check(url: string): Promise<string> {
  const baton = connectBaton({ url, serviceKey: "${SERVICE_KEY}" });
  const app = new Hono<BatonEnv>().use(baton.authenticate()).get("/", requireRole("user"), (c) => c.text(c.var.user.username));
  // @ts-expect-error: the declarations are real types
  requireRole(1);
  const client = createClient({
    url,
    origins: ["http://app.test"],
    fetch: async (request) => (request as Request).url.startsWith(url) ? fetch(request) : app.request(request),
  });
  await client.login("alice", "correct horse battery staple");
  return (await client.fetch("http://app.test/")).text();
}`;

const MAIN = 'import { check } from "./out/remote.js"; console.log(await check(process.argv[2]));';

const EMBEDDED = `
import { type Baton, createBaton } from "baton-auth";
import { createTestBaton } from "baton-auth/testing";

const real: Baton = await createBaton({ dataDir: "embedded", logLevel: "off" });
const fake = await createTestBaton();
// @ts-expect-error: the declarations are real types
fake.clock.advance("1" + "");
console.log((await real.routes.request("/account/login")).status, (await fake.loginAs("bob")).user.username);
await real.close();`;

const HONO_4 = `
import { Hono } from "hono4";
import { type BatonEnv, connectBaton, requireRole } from "baton-auth/hono";

const baton = connectBaton({ url: "http://localhost", serviceKey: "key" });
new Hono<BatonEnv>().use(baton.authenticate()).get("/", requireRole("user"), (c) => c.text(c.var.user.username));`;

const CLAIMS = `
import { createAdminClient } from "baton-auth/admin";
import { createClient } from "baton-auth/client";
import * as hono from "baton-auth/hono";
import * as node from "baton-auth/node";
import { createTestBaton } from "baton-auth/testing";
import * as web from "baton-auth/web";
import { Hono } from "hono";
declare global { interface BatonClaims { seats: number } }
const options = { url: "", serviceKey: "", adminKey: "" };
const seats: (number | undefined)[] = [
  (await node.connectBaton(options).verify("")).claims?.seats,
  (await web.connectBaton(options).authenticate(new Request(""))).user?.claims?.seats,
  (await createClient(options).getUser())?.claims?.seats,
  (await createAdminClient(options).users.get("")).claims?.seats,
  (await (await createTestBaton()).loginAs("ada", { claims: { seats: 1 } })).user.claims?.seats,
];
new Hono<hono.BatonEnv>().use(hono.connectBaton(options).authenticate()).get("/", (c) => c.json(seats.push(c.var.user.claims?.seats)));
// @ts-expect-error: it is a number
await (await createTestBaton()).loginAs("ada", { claims: { seats: "1" } });`;

const NODE = `
import { createServer } from "node:http";
import * as node from "baton-auth/node";
import * as web from "baton-auth/web";

const [url, token] = process.argv.slice(2);
const options = { url, serviceKey: "${SERVICE_KEY}" };
const headers = { Authorization: "Bearer " + token };
const guard = node.connectBaton(options).authenticate();
const server = createServer((req, res) => guard(req, res, () => res.end(req.user.username))).listen(0, "127.0.0.1");
await new Promise((resolve) => server.once("listening", resolve));
const { user } = await web.connectBaton(options).authenticate(new Request(url, { headers }));
console.log(user.username, await (await fetch("http://127.0.0.1:" + server.address().port, { headers })).text());
process.exit();`;

const TESTING = `
import { createTestBaton } from "baton-auth/testing";

const { routes, loginAs } = await createTestBaton();
const body = JSON.stringify({ username: "ada", password: "correct horse battery staple" });
const signup = await routes.request("/signup", { method: "POST", body, headers: { "Content-Type": "application/json" } });
console.log(\`\${signup.status} \${(await routes.request("/me", await loginAs("ada"))).status}\`);`;

const WITHOUT_HONO = `
import { createAdminClient } from "baton-auth/admin";
import { createClient } from "baton-auth/client";
import { connectBaton } from "baton-auth/web";

const options = { url: "", serviceKey: "", adminKey: "" };
export const names: (string | undefined)[] = [
  (await connectBaton(options).authenticate(new Request(""))).user?.username,
  (await createClient(options).getUser())?.username,
  (await createAdminClient(options).users.get("")).username,
];`;

const tsc = (files: string, options) =>
  mustRun("node", [
    `${ROOT}node_modules/typescript/bin/tsc`,
    ...`--strict --module nodenext --target es2022 --outDir out ${files}`.split(" "),
  ], options);

async function sdkInstallsAndWorks(tarball: string) {
  using project = tempDirectory();
  using data = tempDirectory();
  const options = isolated({}, project.path);
  const write = (name: string, text: string) =>
    Deno.writeTextFileSync(`${project.path}/${name}`, text.replaceAll("baton-auth/", "baton-auth-sdk/"));
  write("package.json", '{"type":"module"}');
  await mustRun("npm", ["install", ...QUICKLY, "--engine-strict", tarball], options);
  const files = readdirSync(`${project.path}/node_modules`, { recursive: true }).map(String);
  const bytes = files.reduce((sum, file) => sum + Deno.statSync(`${project.path}/node_modules/${file}`).size, 0);
  assert.ok(bytes < 3e6, `${bytes} bytes`);
  assert.deepEqual(files.filter((file) => /\.(node|wasm)$|^hono$/.test(file)), []);

  await using service = await startService({ BATON_DATA_DIR: data.path, BATON_SERVICE_KEY: SERVICE_KEY });
  const { accessToken } = await service.api.session();
  write("node.js", NODE);
  assert.equal(await mustRun("node", ["node.js", service.url, accessToken], options), "alice alice\n");
  write("without_hono.ts", WITHOUT_HONO);
  await tsc("without_hono.ts", options);

  await mustRun("npm", ["install", ...QUICKLY, "--engine-strict", "hono@4"], options);
  write("remote.ts", REMOTE);
  write("main.js", MAIN);
  await tsc("remote.ts", options);
  assert.equal(await mustRun("node", ["main.js", service.url], options), "alice\n");
}

async function installsAndWorks(specifier: string, ...beside: string[]) {
  using project = tempDirectory();
  const options = isolated({ PORT: "0", BATON_BCRYPT_COST: "4", BATON_SERVICE_KEY: SERVICE_KEY }, project.path);
  const write = (name: string, text: string) => Deno.writeTextFileSync(`${project.path}/${name}`, text);
  write("package.json", '{"type":"module"}');
  await mustRun("npm", ["install", ...QUICKLY, specifier, ...beside], options);
  const readme = Deno.readTextFileSync(`${project.path}/node_modules/baton-auth/README.md`);
  const links = [...readme.matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, path]) => path);
  assert.ok(links.length > 20);
  assert.deepEqual(links.filter((path) => !existsSync(`${project.path}/node_modules/baton-auth/${path}`)), []);

  // With nothing on the PATH, so that it has to bring its own Deno.
  const bare = { ...options, env: { ...options.env, PATH: "" } };
  await using service = await listening(new Daemon(findProgram("node")!, ["node_modules/.bin/baton", "serve"], bare));
  ok(await service.api.me(await service.api.session()));
  const broken = await fetch(`${service.url}/login`, {
    method: "POST",
    body: "{",
    headers: { "Content-Type": "application/json" },
  });
  assert.deepEqual([broken.status, (await broken.json()).code], [400, "invalid_request"]);
  assert.match(await mustRun(`${project.path}/node_modules/.bin/baton`, ["user", "list"], options), /alice/);

  write("remote.ts", REMOTE);
  write("hono_4.ts", HONO_4);
  Deno.symlinkSync(`${ROOT}node_modules/hono4`, `${project.path}/node_modules/hono4`);
  write("embedded.ts", EMBEDDED);
  write("claims.ts", CLAIMS);
  write("main.js", MAIN);
  await tsc("remote.ts hono_4.ts", options);
  assert.equal(await mustRun("node", ["main.js", service.url], options), "alice\n");
  assert.equal(await mustRun(Deno.execPath(), ["run", "-A", "main.js", service.url], options), "alice\n");
  await mustRun(Deno.execPath(), ["check", "claims.ts"], options);
  assert.equal(await mustRun(Deno.execPath(), ["run", "-A", "--check", "embedded.ts"], options), "200 bob\n");

  write("node.js", NODE);
  assert.equal(
    await mustRun("node", ["node.js", service.url, (await service.api.session()).accessToken], options),
    "alice alice\n",
  );

  write("testing.js", TESTING);
  assert.equal(await mustRun("node", ["testing.js"], options), "201 200\n");

  service.signal("SIGTERM");
  assert.equal(await service.exited, 0);
  assert.match(service.output, /stopping/);
}

testWith(["npm", "node", "git"], "the package works outside the checkout", async (t) => {
  using clone = tempDirectory();
  await cleanClone(clone.path);

  await t.step("installed from a git URL", () => installsAndWorks(`git+file://${clone.path}`));

  Deno.mkdirSync(`${clone.path}/examples/notes/data`);
  for (const name of [".env", "data/secret"]) Deno.writeTextFileSync(`${clone.path}/examples/notes/${name}`, "secret");
  const { server, sdk } = await pack(clone.path);
  await t.step("what an example has left behind is not packed", async () => {
    const files = await mustRun("tar", ["-tzf", server]);
    assert.match(files, /notes\/example\.env/);
    assert.doesNotMatch(files, /\/\.env|\/data\//);
  });

  await t.step("installed from the tarball, beside Hono 4", () => installsAndWorks(server, "hono@4"));

  await t.step("the middleware and clients alone are small, and need no Hono", () => sdkInstallsAndWorks(sdk));
});
