import assert from "node:assert/strict";
import { Hono } from "hono";
import { allMemoryStores } from "../../src/memory_storage.ts";
import { type BatonError, createClient } from "../../src/sdk/client.ts";
import { requireMfa } from "../../src/sdk/hono.ts";
import { createTestBaton, FakeClock } from "../../src/sdk/testing.ts";
import { authenticator, FLAGS } from "../features/factors/authenticator.ts";
import { guarded } from "../features/factors/support.ts";
import { ADA, AS_ADMIN, NEW_PASSWORD } from "../features/mail/support.ts";
import { ok, PASSWORD, refused, type Reply } from "../support/api.ts";
import { intercepted, MINUTE } from "../support/instance.ts";
import { Visitor } from "../support/visitor.ts";

const FORM = { Origin: "http://localhost:8000" };

Deno.test("no way in opens a session on too little proof, under any policy and in any state of an account", async () => {
  const states = (["off", "admins", "all"] as const).flatMap((requireMfa) =>
    Array.from({ length: 16 }, (_, bits) => ({ requireMfa, flags: [1, 2, 4, 8].map((bit) => (bits & bit) > 0) }))
  );
  const before = await guarded({ rateLimit: "off" });
  const under = async (requireMfa: "admins" | "all") => await guarded({ requireMfa, rateLimit: "off" }, before);
  const instances = { off: before, admins: await under("admins"), all: await under("all") };
  for (const { requireMfa, flags: [isAdmin, hasTotp, hasPasskey, enabled] } of states) {
    const name = `user-${requireMfa}-${[isAdmin, hasTotp, hasPasskey, enabled].join("-")}`;
    const email = `${name}@example.com`;
    // An instance with work left would take the next mail.
    for (const { flush } of Object.values(instances)) await flush();
    const old = await before.verified(name, email);
    const totp = hasTotp ? await before.addTotp(old) : undefined;
    const key = hasPasskey ? await before.addPasskey(await totp?.logIn(name) ?? old) : authenticator();
    const { api, as, usePasskey, finish, nextCode, stores } = instances[requireMfa];
    if (!enabled) ok(await api.post(`/admin/users/${name}/disable`, undefined, AS_ADMIN));
    if (isAdmin) {
      await api.call("PUT", `/admin/users/${name}/roles`, { json: { roles: ["admin", "user"] }, ...AS_ADMIN });
    }

    const { id } = (await stores.users.findByKey(name))!;
    const expect = async (opens: boolean, way: () => Promise<Reply>) => {
      const known = new Set((await stores.sessions.listByUser(id)).map(({ id }) => id));
      const reply = await way();
      const isStored = (await stores.sessions.listByUser(id)).some(({ id }) => !known.has(id));
      const isGiven = /brt1\./.test(reply.text + [...reply.headers].join());
      assert.deepEqual(
        [isStored, isGiven],
        [opens, opens],
        `${way} ${name}`,
      );
    };
    const isDemanded = requireMfa === "all" || (requireMfa === "admins" && isAdmin);
    const byPassword = enabled && !hasTotp && !hasPasskey && !isDemanded;
    const ticket = async () => (await api.login(name)).body.ticket ?? "none";
    const form = (path: string, form: Record<string, string>) =>
      api.call("POST", `/account/${path}`, { form, headers: FORM });
    const credentials = { username: name, password: PASSWORD };

    assert.equal((await api.refresh(old)).status, enabled && !isDemanded ? 200 : 401);
    await expect(byPassword, () => api.login(name));
    await expect(byPassword, () => api.login(email));
    await expect(byPassword, () => form("login", credentials));
    await expect(false, () => form("signup", { ...credentials, email }));
    await expect(false, () => form("password", { username: name, newPassword: PASSWORD }));
    await expect(enabled && hasPasskey, () => usePasskey(key));
    await expect(false, () => usePasskey(key, { flags: FLAGS.present }));
    await expect(false, () => form("second-factor", { code: "123456" }));
    const [first, second, third] = [await ticket(), await ticket(), await ticket()];
    await expect(false, () => finish(first, "abcd"));
    await expect(false, () => form("second-factor", { ticket: first }));
    await expect(enabled && hasTotp, async () => finish(second, totp ? await nextCode(totp.secret) : "123456"));
    if (enabled && hasPasskey) await expect(true, () => usePasskey(key, { flags: FLAGS.present }, third));
    const change = { currentPassword: PASSWORD, newPassword: PASSWORD };
    await expect(byPassword, () => as(old, "POST", "/me/password", change));
    const { token } = ok(await api.post(`/admin/users/${name}/reset-link`, undefined, AS_ADMIN));
    await expect(false, () => form("reset", { token, newPassword: NEW_PASSWORD }));
    await expect(byPassword, () => api.login(name, NEW_PASSWORD));
  }
});

Deno.test("the policy leads a user with no factor through setting one up, and keeps them from removing the last", async () => {
  const { api, as, finish, nextCode } = await guarded({ requireMfa: "all" });
  const setUp = async (name: string) => refused(await api.login(name), 401, "second_factor_setup_required").ticket;
  await Promise.all([api.signup("alice"), api.signup("bob")]);
  const [ticket, rival] = [await setUp("alice"), await setUp("alice")];
  const rivals = authenticator().create(ok(await api.post("/login/passkey/options", { ticket: rival })));
  const { secret } = ok(await api.post("/login/totp", { ticket }));
  const session = ok(await finish(ticket, await nextCode(secret)));
  assert.deepEqual([session.recoveryCodes.length, ok(await api.me(session)).amr], [10, ["pwd", "otp", "mfa"]]);
  refused(await api.post("/login/passkey", { ticket: rival, credential: rivals }), 401, "invalid_ticket");
  refused(await as(session, "DELETE", "/me/totp"), 409, "last_way_in");

  const bobs = await setUp("bob");
  const credential = authenticator().create(ok(await api.post("/login/passkey/options", { ticket: bobs })));
  ok(await api.refresh(ok(await api.post("/login/passkey", { ticket: bobs, credential }))));
});

Deno.test("every sensitive change needs a recent login with the account's factor, or the password and a code", async () => {
  const changes: [string, string, object][] = [
    ["POST", "/me/password", { currentPassword: PASSWORD, newPassword: NEW_PASSWORD }],
    ["PATCH", "/me/profile", { email: "new@example.com" }],
    ["PATCH", "/me/profile", { username: "alicia" }],
    ["DELETE", "/me", {}],
    ["POST", "/me/totp", {}],
    ["DELETE", "/me/totp", {}],
    ["POST", "/me/recovery-codes", {}],
    ["POST", "/me/passkey/options", {}],
  ];
  for (const [method, path, fields] of changes) {
    const { api, as, addTotp, nextCode, clock } = await guarded();
    const weak = await api.session();
    const { secret, logIn } = await addTotp(weak);
    const json = { ...fields, password: PASSWORD };
    refused(await as(weak, method, path, json), 403, "reauthentication_required");
    const stale = await logIn();
    clock.advance(5 * MINUTE);
    refused(await as(stale, method, path, json), 403, "reauthentication_required");
    refused(await as(stale, method, path, { ...json, code: "abcd" }), 401, "invalid_code");
    assert.ok((await as(stale, method, path, { ...json, code: await nextCode(secret) })).status < 300, path);
  }
});

Deno.test("a factor that a session has just added is no proof for it, nor are an admin's rights", async () => {
  const { api, as, addPasskey, addTotp, admin } = await guarded();
  const thief = await api.session();
  const credential = authenticator().create(ok(await as(thief, "POST", "/me/passkey/options")));
  await addTotp(await api.session());
  refused(await as(thief, "POST", "/me/passkeys", { credential }), 401, "invalid_passkey");

  const root = await admin();
  const { added } = await addPasskey(root);
  for (const path of [`/me/passkeys/${added.id}`, "/admin/users/root/factors"]) {
    refused(await as(root, "DELETE", path), 403, "reauthentication_required");
  }
});

Deno.test("a session that is over changes no factor, though this instance has yet to hear of it", async () => {
  const { api, as, stores } = await guarded();
  const session = await api.session();
  const credential = authenticator().create(ok(await as(session, "POST", "/me/passkey/options")));
  await stores.sessions.delete([ok(await api.me(session)).sessionId]);
  refused(await as(session, "POST", "/me/passkeys", { credential }), 401, "token_revoked");
  refused(await as(session, "POST", "/me/totp", { password: PASSWORD }), 401, "token_revoked");
});

Deno.test("a login with no second factor reads the user twice, and touches no ticket or identity", async () => {
  const [clock, calls] = [new FakeClock(), [] as string[]];
  const stores = intercepted(allMemoryStores(clock), (call) => calls.push(call));
  const { api } = await guarded({ rateLimit: "off" }, { clock, stores });
  await api.session();
  calls.length = 0;
  ok(await api.login("alice"));
  assert.equal(
    calls.join(" "),
    "users.findByKey sessions.listByUser sessions.create users.findById sessions.listByUser audit.append",
  );
});

Deno.test("the middleware and /verify can demand a second factor, and the fetch client takes the second step", async () => {
  const baton = await createTestBaton();
  const app = new Hono().route("/", baton.routes).use(baton.authenticate(), requireMfa()).get(
    "/secret",
    (c) => c.text("in"),
  );
  const statuses = async ({ headers }: { headers: Record<string, string> }) =>
    await Promise.all(
      ["/secret", "/verify?mfa=true", "/verify?mfa=1", "/verify"].map(async (path) =>
        (await app.request(path, { headers })).status
      ),
    );
  assert.deepEqual(await statuses(await baton.loginAs("bob")), [403, 403, 403, 200]);
  assert.deepEqual(await statuses(await baton.loginAs("bob", { mfa: true })), [200, 200, 200, 200]);

  await baton.createUser({ username: "ada", password: PASSWORD });
  const { code } = await baton.addTotp("ada");
  const client = createClient({
    url: FORM.Origin,
    fetch: async (request) => await app.request(request),
    clock: baton.clock,
  });
  const error: BatonError = await client.login("ada", PASSWORD).then(() => assert.fail(), (error) => error);
  assert.deepEqual([error.code, await client.isLoggedIn()], ["second_factor_required", false]);
  assert.equal(Deno.inspect(error).includes(error.ticket!), false);
  await client.finishLogin({ ticket: error.ticket!, code: await code() });
  assert.equal(await (await client.fetch(`${FORM.Origin}/secret`)).text(), "in");
  await baton.close();
});

Deno.test("an admin with a factor changes no account without it, and their own only with fresh proof", async () => {
  const { as, admin, addTotp, api, clock } = await guarded();
  const weak = await admin();
  await api.signup("bob");
  const strong = await (await addTotp(weak)).logIn("root");
  clock.advance(5 * MINUTE);
  const changes = (name: string): [string, string, object?][] => [
    ["PATCH", `/admin/users/${name}`, { email: ADA, emailVerified: true }],
    ["POST", `/admin/users/${name}/reset-link`],
    ["DELETE", `/admin/users/${name}/factors`],
  ];
  for (const change of changes("ROOT")) refused(await as(strong, ...change), 403, "reauthentication_required");
  for (const change of changes("bob")) {
    refused(await as(weak, ...change), 403, "reauthentication_required");
    assert.ok((await as(strong, ...change)).status < 300);
  }
  ok(await as(weak, "GET", "/admin/users"));
});

Deno.test("a set-up that a later login has replaced can start again, and its guesses are limited", async () => {
  const { api, finish, nextCode } = await guarded({ requireMfa: "all" });
  await api.signup("alice");
  const [first, second] = [(await api.login("alice")).body.ticket, (await api.login("alice")).body.ticket];
  const begin = async (ticket: string) => ok(await api.post("/login/totp", { ticket })).secret;
  const [replaced] = [await begin(first), await begin(second)];
  refused(await finish(first, await nextCode(replaced)), 401, "invalid_code");
  for (let n = 0; n < 10; n++) refused(await finish(second, "12345"), 401, "invalid_code");
  refused(await finish(second, "12345"), 429, "rate_limited");
  ok(await finish(first, await nextCode(await begin(first))));
});

Deno.test("signing up again does not change the address of an account that has a factor", async () => {
  const required = await guarded({ email: "required" });
  await required.signup("alice", ADA);
  const optional = await guarded({}, required);
  await optional.addTotp(await optional.api.session());
  refused(await required.signup("alice", "other@example.com"), 409, "username_taken");
});

Deno.test("a page whose secret is no longer good says so, and shows a new one", async () => {
  const form = { username: "alice", password: PASSWORD };
  const demanding = await guarded({ requireMfa: "all" });
  await demanding.api.signup("alice");
  const [first, second] = [new Visitor(demanding.api), new Visitor(demanding.api)];
  const page = await first.go("/account/login", form);
  await second.go("/account/login", form);
  const ticket = /bt1\.[\w-]+/.exec(page.text)![0];
  assert.match((await first.go("/account/second-factor", { ticket, code: "123456" })).text, /scan this code instead/);

  const { api } = await guarded();
  const headers = { ...await api.cookieSession(), ...FORM };
  const reply = await api.call("POST", "/account/factors/totp", { form: { code: "123456" }, headers });
  assert.match((await api.get(reply.headers.get("Location")!, { headers })).text, /scan this code instead/);
});
