import assert from "node:assert/strict";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY } from "../../support/instance.ts";
import { alertOf, headingOf, Visitor } from "../../support/visitor.ts";
import { ADA, AS_ADMIN, mailing, NEW_PASSWORD, tokenIn } from "./support.ts";

const BY_EMAIL = { loginBy: "email" };
const ELSEWHERE = { from: "198.51.100.7" };

async function byAddress(...[options, shared]: Parameters<typeof mailing>) {
  const baton = await mailing({ ...BY_EMAIL, ...options }, shared);
  const { api } = baton;
  return {
    ...baton,
    signup: (email = ADA, more = {}, options?) => api.post("/signup", { email, password: PASSWORD, ...more }, options),
    login: (email = ADA, password = PASSWORD) => api.post("/login", { email, password }),
  };
}

Deno.test("by address, the account is made by its link, and the made-up name does not log in", async () => {
  const { api, signup, login, link, verify, askReset, mails, clock } = await byAddress();
  ok(await signup(ADA, { name: "Ada" }), 202);
  const token = await link();
  refused(await login(), 401, "invalid_credentials");
  ok(await verify(token), 204);
  refused(await verify(token), 400, "invalid_link");
  const user = ok(await api.me(ok(await login(" Ada@Example.com "))));
  assert.deepEqual([user.email, user.name], [ADA, "Ada"]);
  assert.match(user.username, /^user-[\da-f]{20}$/);
  refused(await api.login(user.username), 401, "invalid_credentials");
  await askReset(user.username);
  assert.deepEqual(await mails(), []);

  await signup("late@example.com");
  const late = await link("late@example.com");
  clock.advance(DAY);
  refused(await verify(late), 400, "invalid_link");
});

Deno.test("a signup answers alike whether or not the address has an account, and its owner is mailed", async () => {
  const { add, signup, login, mails } = await byAddress();
  await add();
  const replies = [await signup(ADA, { password: NEW_PASSWORD }), await signup("new@example.com")];
  const [taken, free] = replies.map(({ status, text, headers }) => [status, text, [...headers.keys()]]);
  assert.deepEqual([taken, taken[0]], [free, 202]);
  assert.deepEqual((await mails()).map(({ to, type }) => `${type} ${to}`).sort(), [
    `account_exists ${ADA}`,
    "verify new@example.com",
  ]);
  for (const email of [ADA, "new@example.com"]) refused(await login(email, NEW_PASSWORD), 401, "invalid_credentials");
  ok(await login());
});

Deno.test("the old address stops logging in once the new one is confirmed, and is free again", async () => {
  const { add, login, patchOwn, link, verify, signup } = await byAddress();
  await add(ADA, { username: ADA });
  ok(await patchOwn(ok(await login()), { email: "new@example.com", password: PASSWORD }));
  ok(await login());
  ok(await verify(await link("new@example.com")), 204);
  refused(await login(), 401, "invalid_credentials");
  ok(await login("new@example.com"));
  await signup();
  ok(await verify(await link()), 204);
});

Deno.test("a link from a stranger's signup does not put the stranger's password or name into the owner's account", async () => {
  const { api, link, login } = await byAddress();
  const [stranger, owner] = [new Visitor(api), new Visitor(api)];
  await stranger.submit(await stranger.go("/account/signup"), { email: ADA, password: PASSWORD });
  const page = await owner.go(`/account/verify?token=${await link()}`);
  assert.equal((await owner.submit(page)).status, 400);
  const warned = await owner.submit(page, { password: NEW_PASSWORD });
  assert.match(warned.text, /not the password from your signup/);
  assert.equal(headingOf(await owner.submit(warned, { password: NEW_PASSWORD })), "Your address is confirmed");
  refused(await login(), 401, "invalid_credentials");
  ok(await login(ADA, NEW_PASSWORD));
});

Deno.test("the browser that signed up confirms with one press", async () => {
  const { api, link, login } = await byAddress();
  const owner = new Visitor(api);
  await owner.submit(await owner.go("/account/signup"), { email: ADA, password: PASSWORD });
  const page = await owner.go(`/account/verify?token=${await link()}`);
  assert.doesNotMatch(page.text, /type="password"/);
  await owner.submit(page);
  ok(await login());
});

Deno.test("of two signups through the API, the owner's link works and the stranger's asks for a password", async () => {
  const { api, signup, link, verify, login } = await byAddress();
  await signup(ADA, { password: NEW_PASSWORD, name: "Eve" }, ELSEWHERE);
  const strangers = await link();
  await signup();
  const own = await link();
  assert.deepEqual(refused(await verify(strangers), 400, "invalid_request").errors.map(({ field }) => field), [
    "password",
  ]);
  ok(await api.post("/email/verify", { token: strangers, password: PASSWORD }), 204);
  refused(await verify(own), 409, "email_taken");
  refused(await login(ADA, NEW_PASSWORD), 401, "invalid_credentials");
  assert.equal(ok(await api.me(ok(await login()))).name, undefined);
});

Deno.test("no one can block an address by taking it as a name", async () => {
  const before = await mailing();
  ok(await before.api.signup("ceo@acme.test", NEW_PASSWORD), 201);
  const { signup, link, verify, login, api } = await byAddress({}, before);
  await signup("ceo@acme.test");
  ok(await verify(await link("ceo@acme.test")), 204);
  assert.equal(ok(await api.me(ok(await login("ceo@acme.test")))).email, "ceo@acme.test");
});

Deno.test("turning login by address on locks no one out, and nor does turning it off", async () => {
  const before = await mailing();
  await before.verified("ada", ADA);
  await before.api.signup("plain");
  await before.api.signup("named@example.com");
  await before.signup("loose", "loose@example.com");
  const held = ok(await before.api.login("plain"));
  await before.mails();
  const after = await byAddress({}, before);
  for (const typed of [ADA, "ada", "plain", "named@example.com", "loose", "loose@example.com"]) {
    ok(await after.login(typed));
    const visitor = new Visitor(after.api);
    await visitor.submit(await visitor.go("/account/login"), { email: typed, password: PASSWORD });
    assert.ok(await visitor.me(), typed);
  }
  ok(await after.api.refresh(held));
  await after.signup("new@example.com");
  ok(await after.verify(await after.link("new@example.com")), 204);
  ok(await before.api.login("new@example.com"));
});

Deno.test("an invitee who signs up is invited again, and an admin names users by address", async () => {
  const { api, signup, mails, reset, login } = await byAddress();
  ok(await api.post("/admin/users", { email: ADA, roles: ["admin"] }, AS_ADMIN), 201);
  await mails();
  await signup();
  const [mail] = await mails();
  assert.equal(mail.type, "invite");
  ok(await reset(tokenIn(mail)), 204);
  ok(await login(ADA, NEW_PASSWORD));
  assert.deepEqual(ok(await api.get(`/admin/users/${ADA}`, AS_ADMIN)).roles, ["admin"]);
});

Deno.test("a link for a stranger's account, old or new, confirms nothing without that account's password or session", async () => {
  const before = await mailing();
  await before.signup("eve", ADA, ELSEWHERE);
  const older = await before.link();
  const { api, add, patchOwn, link, verify } = await byAddress({}, before);
  await add("mallory@evil.test");
  const mallory = ok(await api.login("mallory@evil.test", PASSWORD, ELSEWHERE));
  await patchOwn(mallory, { email: ADA, password: PASSWORD });
  const newer = await link();
  const owner = new Visitor(api);
  for (const token of [older, newer]) {
    refused(await verify(token), 400, "invalid_request");
    refused(await api.post("/email/verify", { token, password: NEW_PASSWORD }), 401, "invalid_credentials");
    const page = await owner.go(`/account/verify?token=${token}`);
    assert.equal((await owner.submit(page)).status, 400);
    assert.match((await owner.submit(page, { password: NEW_PASSWORD })).text, /That password is wrong/);
  }
  ok(await api.post("/email/verify", { token: newer }, { token: mallory.accessToken }), 204);
});

Deno.test("a program on another network than the signup's, or with an earlier link, has to give a password", async () => {
  const { signup, link, verify } = await byAddress();
  await signup(ADA, {}, ELSEWHERE);
  refused(await verify(await link()), 400, "invalid_request");
  await signup();
  const earlier = await link();
  await signup();
  refused(await verify(earlier), 400, "invalid_request");
  ok(await verify(await link()), 204);
});

Deno.test("an invitation makes an earlier signup's link void", async () => {
  const { api, signup, link, verify } = await byAddress();
  await signup();
  const token = await link();
  await api.post("/admin/users", { email: ADA }, AS_ADMIN);
  refused(await verify(token), 400, "invalid_link");
});

Deno.test("admins' lists go by address, and a made-up name matches no search", async () => {
  const before = await mailing();
  ok(await before.api.signup("ceo@acme.test"), 201);
  const { api, add, baton } = await mailing({ loginBy: "email" }, before);
  await add("una@example.com");
  await add("zoe@example.com");
  await baton.createUser({ username: "root", password: PASSWORD, roles: ["admin"] });
  assert.deepEqual(ok(await api.get("/admin/users?q=u", AS_ADMIN)).users.map(({ email }) => email), [
    "una@example.com",
  ]);
  const admin = new Visitor(api);
  await admin.go("/account/login", { email: "root", password: PASSWORD });
  assert.match((await admin.go("/account/admin?search=ceo")).text, /ceo@acme\.test<.{0,80}No address/s);
  assert.match(alertOf(await admin.go("/account/admin/audit?from=2026-02-01&to=2026-01-01")), /not after the last/);
});
