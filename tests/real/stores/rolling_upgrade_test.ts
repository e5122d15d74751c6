import assert from "node:assert/strict";
import { decodeProtectedHeader } from "jose";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { appAt, CALLBACK, oauthRefused } from "../../features/apps/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { startPostgres } from "../../support/postgres.ts";
import { Daemon, eventually, mustRun, tempDirectory } from "../../support/process.ts";
import { type Program, testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { isolated, listening, ROOT, SECRET, startService, type Variables } from "../../support/service.ts";
import { Visitor } from "../../support/visitor.ts";

/** Knows only schema version 1. */
const RELEASE = "d9b5c6b";
const ADMIN_KEY = "an-admin-key-for-the-tests";
const NEW_PASSWORD = "an entirely different password";
const PROFILE = { email: "alice@example.com", emailVerified: true, name: "Alice Kim", claims: { tenant: "acme" } };

/** For the release's one dependency that is not installed here. All it does there is make hashes take turns. */
const P_LIMIT = "export default () => Object.assign((work) => work(), { activeCount: 0, pendingCount: 0 });";

async function startRelease(folder: string, variables: Variables) {
  await mustRun("git", ["archive", "-o", `${folder}/release.tar`, RELEASE, "src", "package.json"], { cwd: ROOT });
  await mustRun("tar", ["-xf", "release.tar"], { cwd: folder });
  Deno.symlinkSync(`${ROOT}/node_modules`, `${folder}/node_modules`);
  Deno.writeTextFileSync(`${folder}/p_limit.js`, P_LIMIT);
  Deno.writeTextFileSync(
    `${folder}/deno.json`,
    JSON.stringify({
      nodeModulesDir: "manual",
      compilerOptions: { jsx: "react-jsx", jsxImportSource: "hono/jsx" },
      imports: { "p-limit": "./p_limit.js" },
    }),
  );
  const args = ["run", "-A", "--cached-only", "--no-lock", "src/main.ts"];
  return await listening(new Daemon(Deno.execPath(), args, isolated(variables, folder)));
}

const SETUPS: Record<string, Program[]> = {
  "SQLite": [],
  "Postgres": ["postgres"],
  "Postgres with Redis": ["postgres", "redis-server"],
};

for (const [name, programs] of Object.entries(SETUPS)) {
  testWith(["git", ...programs], `the last release keeps serving beside this one, on ${name}`, async (t) => {
    await using stack = new AsyncDisposableStack();
    const { path } = stack.use(tempDirectory());
    const variables = {
      PORT: "0",
      BATON_BCRYPT_COST: "4",
      BATON_ISSUER: "http://localhost:8000",
      BATON_SECRET: SECRET,
      BATON_DATA_DIR: `${path}/data`,
      DATABASE_URL: programs.includes("postgres") ? stack.use(await startPostgres()).url : "",
      REDIS_URL: programs.includes("redis-server") ? stack.use(await startRedis()).url : "",
    };
    const { api: old } = stack.use(await startRelease(path, variables));
    await old.session("root");
    let tokens = await old.session();

    let isMigrated = false;
    const [{ api: next }] = await Promise.all([
      startService({ ...variables, BATON_ADMIN_KEY: ADMIN_KEY, BATON_MAIL_DIR: `${path}/mail` }, { cwd: path })
        .then(async (service) => {
          stack.use(service);
          await eventually("it has migrated", async () => (await service.api.login("root")).status === 200);
          return service;
        }).finally(() => isMigrated = true),
      (async () => {
        while (!isMigrated) tokens = ok(await old.refresh(tokens));
      })(),
    ]);
    const admin = (method: string, path: string, json?: object) =>
      next.call(method, `/admin/users${path}`, { json, token: ADMIN_KEY });
    const profileOf = ({ email, emailVerified, name, claims }: typeof PROFILE) => (
      { email, emailVerified, name, claims }
    );

    await t.step("tokens pass both ways, with the new claims too, and so does a logout", async () => {
      ok(await admin("PATCH", "/alice", PROFILE));
      ok(await next.me(tokens));
      tokens = ok(await next.refresh(tokens));
      assert.deepEqual(ok(await next.me(tokens)).claims, PROFILE.claims);
      assert.equal(ok(await old.me(tokens)).username, "alice");
      tokens = ok(await old.refresh(tokens));
      ok(await next.logout(tokens), 204);
      await eventually("the logout is known", async () => (await old.me(tokens)).body.code === "token_revoked");
    });

    await t.step("a login, new roles and a new password there lose none of the new fields", async () => {
      ok(await admin("PUT", "/root/roles", { roles: ["admin"] }));
      const root = ok(await old.login("root")).accessToken;
      ok(await old.call("PUT", "/admin/users/alice/roles", { json: { roles: ["user", "admin"] }, token: root }));
      const json = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
      const changed = await old.post("/me/password", json, { token: ok(await old.login("alice")).accessToken });
      assert.ok(changed.status < 300, changed.text);
      const user = ok(await admin("GET", "/alice"));
      assert.deepEqual([profileOf(user), user.roles.toSorted()], [PROFILE, ["admin", "user"]]);
      ok(await next.login(PROFILE.email, NEW_PASSWORD));
    });

    await t.step("a user made there is whole here", async () => {
      ok(await old.signup("bob"), 201);
      ok(await next.login("bob"));
      assert.equal(ok(await admin("PATCH", "/bob", { name: "Bob" })).name, "Bob");
    });

    await t.step("a rotation there keeps a session's second factor, and a write there the user's", async () => {
      const token = (await next.session("carol")).accessToken;
      const { secret } = ok(await next.post("/me/totp", { password: PASSWORD }, { token }));
      const confirmed = await next.post("/me/totp/confirm", { code: await codeAt(secret, Date.now()) }, { token });
      const { ticket } = (await next.login("carol")).body;
      const session = ok(await next.post("/login/second-factor", { ticket, code: ok(confirmed).recoveryCodes[0] }));
      assert.deepEqual(ok(await next.me(ok(await next.refresh(ok(await old.refresh(session)))))).amr, [
        "pwd",
        "otp",
        "mfa",
      ]);
      ok(await old.call("DELETE", "/sessions", { token }), 204);
      refused(await next.login("carol"), 401, "second_factor_required");
    });

    await t.step("an app's tokens are refused there, and its key signs nothing there", async () => {
      const app = appAt(
        next,
        ok(await next.post("/admin/clients", { name: "Wiki", redirectUris: [CALLBACK] }, { token: ADMIN_KEY }), 201),
      );
      const visitor = new Visitor(next);
      await visitor.logIn("dave");
      const grant = await app.logIn(visitor);
      refused(await old.me({ accessToken: grant.access_token }), 401, "invalid_token");
      refused(await old.refresh({ refreshToken: grant.refresh_token }), 401, "invalid_refresh_token");
      assert.equal(decodeProtectedHeader(ok(await old.login("dave")).accessToken).alg, "EdDSA");
      const renewed = ok(await app.refresh(grant));
      ok(await old.post("/logout", { refreshToken: visitor.cookies.get("baton_refresh") }), 204);
      oauthRefused(await app.refresh(renewed), "invalid_grant");
    });

    await t.step("a user with no password cannot log in there", async () => {
      ok(await admin("POST", "", { username: "invited", email: "invited@example.com" }), 201);
      refused(await old.login("invited"), 401, "invalid_credentials");
      assert.ok([400, 401, 422].includes((await old.login("invited", "")).status));
    });
  });
}
