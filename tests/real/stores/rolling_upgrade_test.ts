import assert from "node:assert/strict";
import { decodeProtectedHeader } from "jose";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { appAt, CALLBACK, oauthRefused } from "../../features/apps/support.ts";
import { bindingBrowser, challengesOf } from "../../features/device_binding/support.ts";
import { authenticator } from "../../features/factors/authenticator.ts";
import { type Api, jarOf, ok, PASSWORD, refused } from "../../support/api.ts";
import { keyHolder } from "../../support/dpop.ts";
import { startPostgres } from "../../support/postgres.ts";
import { eventually, tempDirectory } from "../../support/process.ts";
import { type Program, testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { startRelease } from "../../support/release.ts";
import { SECRET, startService } from "../../support/service.ts";
import { Visitor } from "../../support/visitor.ts";

/** Knows only schema version 1. */
const RELEASE = "d9b5c6b";
const ADMIN_KEY = "an-admin-key-for-the-tests";
const NEW_PASSWORD = "an entirely different password";
const PROFILE = { email: "alice@example.com", emailVerified: true, name: "Alice Kim", claims: { tenant: "acme" } };

const SETUPS: Record<string, Program[]> = {
  "SQLite": [],
  "Postgres": ["postgres"],
  "Postgres with Redis": ["postgres", "redis-server"],
};

for (const [name, programs] of Object.entries(SETUPS)) {
  testWith(["git", ...programs], `the first release keeps serving beside this one, on ${name}`, async (t) => {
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
    const { api: old } = stack.use(await startRelease(RELEASE, path, variables));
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

testWith(
  ["git", "postgres", "redis-server"],
  "the release of format 3 serves a passkey's session beside this one",
  async () => {
    using folder = tempDirectory();
    await using postgres = await startPostgres();
    await using redis = await startRedis();
    const variables = {
      PORT: "0",
      BATON_BCRYPT_COST: "4",
      BATON_ISSUER: "http://localhost:8000",
      BATON_SECRET: SECRET,
      BATON_ADMIN_KEY: ADMIN_KEY,
      DATABASE_URL: postgres.url,
      REDIS_URL: redis.url,
    };
    await using release = await startRelease("171791d", folder.path, variables);
    const { accessToken: token } = await release.api.session();
    await using service = await startService(variables);
    const [old, next] = [release.api, service.api];

    const key = authenticator();
    const credential = key.create(ok(await next.post("/me/passkey/options", {}, { token })));
    const { id } = ok(await next.post("/me/passkeys", { credential }, { token }), 201);
    const logIn = async (api: Api) =>
      ok(await api.post("/login/passkey", { credential: key.get(ok(await api.post("/login/passkey/options", {}))) }));
    const [fromNext, fromOld, own] = [
      ok(await old.refresh(await logIn(next))),
      ok(await next.refresh(await logIn(old))),
      await logIn(next),
    ];
    assert.deepEqual(ok(await old.me(fromNext)).amr, ["hwk", "mfa"]);

    const app = appAt(
      next,
      ok(await old.post("/admin/clients", { name: "Wiki", redirectUris: [CALLBACK] }, { token: ADMIN_KEY }), 201),
    );
    const visitor = new Visitor(next);
    visitor.cookies.set("baton_access", own.accessToken);
    const grant = ok(await appAt(old, app).refresh(await app.logIn(visitor)));
    assert.equal(ok(await old.get("/sessions", { token })).sessions.length, 4);

    ok(await next.call("DELETE", `/me/passkeys/${id}`, { token: own.accessToken }), 204);
    for (const tokens of [fromNext, fromOld]) refused(await old.refresh(tokens), 401, "invalid_refresh_token");
    ok(await old.call("PATCH", "/admin/users/alice", { json: { name: "Alice" }, token: ADMIN_KEY }));
    for (const name of ["Alice", "Liddell"]) {
      ok(await old.call("PATCH", "/admin/users/alice", { json: { name: `Mrs ${name}` }, token: ADMIN_KEY }));
      assert.equal(ok(await next.get(`/admin/users?q=mrs ${name}`, { token: ADMIN_KEY })).users.length, 1);
    }
    assert.match((await postgres.query("select removals from baton_users"))[0].removals, /"count":1/);
    ok(await next.refresh(own));
    ok(await app.refresh(grant));
  },
);

testWith(
  ["git", "postgres", "redis-server"],
  "the release of format 4 refuses a bound session, and leaves it whole",
  async () => {
    using folder = tempDirectory();
    await using postgres = await startPostgres();
    await using redis = await startRedis();
    const issuer = "https://auth.example.test";
    const variables = {
      PORT: "0",
      BATON_BCRYPT_COST: "4",
      BATON_ISSUER: issuer,
      BATON_SECRET: SECRET,
      DATABASE_URL: postgres.url,
      REDIS_URL: redis.url,
    };
    await using release = await startRelease("788c32d", folder.path, variables);
    await release.api.session();
    await using service = await startService({ ...variables, BATON_DEVICE_BINDING: "on" });
    const [old, next] = [release.api, service.api];

    const holder = await keyHolder({ api: next, clock: Date }, { base: issuer });
    const tokens = await holder.session();
    refused(await old.refresh(tokens), 401, "invalid_refresh_token");
    refused(await old.post("/logout", { refreshToken: tokens.refreshToken }), 401, "invalid_refresh_token");
    ok(await holder.refresh(tokens));

    const reply = await next.post("/login", { username: "alice", password: PASSWORD, transport: "cookie" });
    const browser = await bindingBrowser(next);
    const { session_identifier: handle } = ok(await browser.register(challengesOf(reply)[0]));
    refused(await old.post("/refresh", {}, { headers: jarOf(reply) }), 401, "invalid_refresh_token");
    assert.equal((await browser.renew(handle)).status, 200);
  },
);
