import assert from "node:assert/strict";
import { addApp, answerOf } from "../apps/support.ts";
import { ADA, AS_ADMIN } from "../mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { alertOf, headingOf, Visitor } from "../../support/visitor.ts";
import { CORP, withProviders } from "./support.ts";

const AS_ADA = { userInfo: { preferred_username: "ada", email: ADA, email_verified: true } };

Deno.test("an outside login never lands in an account whose name or address matches", async () => {
  const { api, enter, signup } = await withProviders();
  const squatters = [ok(await signup("ada", ADA), 201).id, ok(await api.signup(ADA), 201).id];
  const { user } = await enter(AS_ADA);
  assert.ok(!squatters.includes(user.id) && /^ada\d+$/.test(user.username));
  assert.equal((await enter({ userInfo: { preferred_username: "renamed" } })).user.id, user.id);
});

Deno.test("if the address belongs to someone here, the page says how to link", async () => {
  const { enter, verified, linkTo, api } = await withProviders();
  await verified();
  const { user, page, visitor } = await enter(AS_ADA);
  assert.deepEqual([user, /Log in to it, then choose “Link Corp”/.test(alertOf(page))], [undefined, true]);
  await visitor.logIn("ada");
  assert.match((await linkTo(visitor, AS_ADA)).text, /The account is linked/);
  assert.equal((await enter(AS_ADA)).user.username, "ada");
  assert.equal(ok(await api.get("/admin/users", AS_ADMIN)).users.length, 1);
});

Deno.test("the same subject at another provider is another person", async () => {
  const { enter } = await withProviders({ corp: { issuer: CORP }, other: { issuer: "https://other.test" } });
  assert.notEqual((await enter()).user.id, (await enter({}, { name: "other" })).user.id);
});

Deno.test("closed signup makes no account, and a linked user still gets in", async () => {
  const { api, enter, linkTo, baton } = await withProviders(undefined, { signup: "closed" });
  assert.match(alertOf((await enter()).page), /Signup is closed/);
  await baton.createUser({ username: "alice", password: PASSWORD });
  const alice = new Visitor(api);
  await alice.logIn();
  await linkTo(alice);
  assert.equal((await enter()).user.username, "alice");
});

Deno.test("an outside login is one factor, and passes the gate like any other", async () => {
  const { api, enter, linkTo, addTotp, nextCode } = await withProviders();
  const alice = new Visitor(api);
  await alice.logIn();
  await linkTo(alice);
  const { secret } = await addTotp(await api.session());
  const { user, page, visitor } = await enter({ claims: { amr: ["mfa"] } });
  assert.deepEqual([user, headingOf(page)], [undefined, "Confirm that it is you"]);
  await visitor.submit(page, { code: await nextCode(secret) });
  assert.deepEqual((await visitor.me()).amr, ["fed", "otp", "mfa"]);
  ok(await api.post("/admin/users/alice/disable", {}, AS_ADMIN));
  assert.match(alertOf((await enter()).page), /disabled/);

  const strict = await (await withProviders(undefined, { requireMfa: "all" })).enter();
  assert.deepEqual([strict.user, headingOf(strict.page)], [undefined, "Set up a second factor"]);
});

Deno.test("where an address is required, only a verified one lets a new user straight in", async () => {
  const { enter, link, verify } = await withProviders(undefined, { email: "required" });
  assert.match(alertOf((await enter()).page), /gave no email address/);
  assert.equal((await enter({ userInfo: { email: ADA } })).user, undefined);
  ok(await verify(await link()), 204);
  assert.equal((await enter()).user.email, ADA);
  assert.ok((await enter({ claims: { sub: "2" }, userInfo: { email: "b@example.com", email_verified: true } })).user);
});

Deno.test("a domain limit takes a verified address of exactly that domain", async () => {
  const { enter } = await withProviders({ corp: { issuer: CORP, domains: ["work.test"] } });
  for (
    const email of [
      "a@notwork.test",
      "a@work.test.evil.test",
      "a@sub.work.test",
      "a@work.test@evil.test",
      "a@wor\u212a.test",
    ]
  ) {
    assert.equal((await enter({ userInfo: { email, email_verified: true } })).user, undefined, email);
  }
  assert.equal(
    (await enter({ claims: { email: "a@else.test", email_verified: true }, userInfo: { email: "a@work.test" } })).user,
    undefined,
  );
  assert.ok((await enter({ userInfo: { email: "a@Work.test", email_verified: true } })).user);
});

Deno.test("the way back works once, in time, in the browser and for the provider that it was begun for", async () => {
  const { api, wayBack, clock, mock } = await withProviders({
    corp: { issuer: CORP },
    other: { issuer: "https://other.test" },
  });
  const expired = async (visitor: Visitor, url: string) => {
    assert.match(alertOf(await visitor.go(url)), /is over, or was begun in another browser/);
    assert.equal(await visitor.me(), undefined);
  };
  async function begin() {
    const [visitor, copy] = [new Visitor(api), new Visitor(api)];
    const url = wayBack((await visitor.go("/account/login/corp")).url);
    visitor.cookies.forEach((value, name) => copy.cookies.set(name, value));
    return { visitor, copy, url };
  }
  const [used, mixed, late] = [await begin(), await begin(), await begin()];
  await expired(new Visitor(api), used.url);
  await used.visitor.go(used.url);
  assert.ok(await used.visitor.me());
  await expired(used.copy, used.url);
  await expired(mixed.visitor, mixed.url.replace("/corp?", "/other?"));
  assert.deepEqual(mock.calls.filter(({ url }) => url.includes("other.test")), []);
  clock.advance(15 * MINUTE);
  await expired(late.visitor, late.url);
});

Deno.test("two tabs log in at once, each to its own place, and abandoned logins do not pile up", async () => {
  const { api, wayBack, clock } = await withProviders(undefined, { allowedOrigins: ["https://app.test"] });
  const visitor = new Visitor(api);
  const begin = async (
    to: string,
  ) => (clock.advance(1), wayBack((await visitor.go(`/account/login/corp?return_to=${to}`)).url));
  for (let count = 0; count < 12; count++) await begin(`https://app.test/${"x".repeat(count * 500)}`);
  assert.ok([...visitor.cookies.values()].join("").length <= 4000);
  const tabs = [
    await begin("https://app.test/1"),
    await begin("https://app.test/2"),
    await begin("https://evil.test/"),
  ];
  for (
    const [index, place] of ["https://app.test/1", "https://app.test/2", "http://localhost:8000/account"].entries()
  ) {
    assert.equal((await visitor.go(tabs[index])).url.href, place);
  }
  assert.equal(ok(await api.get("/admin/users", AS_ADMIN)).users.length, 1);
});

Deno.test("a provider that is down or says no gives the login page, and passwords go on working", async () => {
  const { api, enter, mock } = await withProviders();
  const visitor = new Visitor(api);
  assert.match((await visitor.go("/account/login")).text, /Continue with Corp/);
  assert.deepEqual(mock.calls, []);
  mock.isDown = true;
  const page = await visitor.go("/account/login/corp?return_to=/account%3Fa");
  assert.deepEqual([page.status, /^Corp is not answering/.test(alertOf(page))], [503, true]);
  await api.signup("alice");
  assert.equal((await visitor.submit(page, { username: "alice", password: PASSWORD })).url.search, "?a");
  mock.isDown = false;
  assert.match(alertOf((await enter({ query: { error: "access_denied" } })).page), /was cancelled/);
  assert.match(
    alertOf((await enter({ replies: { [`${CORP}/token`]: new Response("", { status: 502 }) } })).page),
    /not answering/,
  );
  assert.ok((await enter()).user);
  assert.equal((await visitor.go("/account/login/constructor")).status, 404);
});

Deno.test("linking needs fresh proof, a session that is still there, and an outside account that is no one else's", async () => {
  const { api, enter, linkTo, clock } = await withProviders();
  const alice = new Visitor(api);
  await alice.logIn();
  clock.advance(5 * MINUTE);
  assert.match((await linkTo(alice)).text, /Log in again to confirm/);
  await alice.logIn();
  assert.equal(headingOf(await linkTo(alice, {}, () => alice.go("/account/logout", {}))), "Log in");
  assert.notEqual((await enter()).user.username, "alice");
  await alice.logIn();
  assert.match(alertOf(await linkTo(alice)), /linked to another account/);
  await linkTo(alice, { claims: { sub: "2" } });
  assert.match(alertOf(await linkTo(alice, { claims: { sub: "3" } })), /linked already/);
});

Deno.test("the last way in cannot be unlinked, and unlinking ends the other sessions that came by it", async () => {
  const { enter } = await withProviders();
  const [{ visitor, user }, elsewhere] = [await enter(), await enter()];
  assert.match(alertOf(await visitor.go("/account/links/corp/remove", {})), /cannot do without this/);
  await visitor.go("/account/password", { newPassword: PASSWORD });
  await enter({}, elsewhere);
  await visitor.go("/account/links/corp/remove", {});
  assert.deepEqual([(await visitor.me()).id, await elsewhere.visitor.me()], [user.id, undefined]);
  assert.notEqual((await enter()).user.id, user.id);
});

Deno.test("a deleted account's outside account can sign up again, and an admin can unlink one", async () => {
  const { api, enter } = await withProviders();
  const ids = [(await enter()).user.id];
  ok(await api.call("DELETE", "/admin/users/user", AS_ADMIN), 204);
  ids.push((await enter()).user.id);
  ok(await api.call("DELETE", "/admin/users/user/links/corp", AS_ADMIN), 204);
  assert.equal(new Set([...ids, (await enter()).user.id]).size, 3);
});

Deno.test("confirming who one is with an account that is not linked makes no second account", async () => {
  const { api, wayBack } = await withProviders();
  const alice = new Visitor(api);
  await alice.logIn();
  const page = await alice.go(wayBack((await alice.go("/account/login/corp?prompt=login")).url));
  assert.deepEqual([/is not linked to yours/.test(alertOf(page)), (await alice.me()).username], [true, "alice"]);
});

Deno.test("a login that the provider only remembered is no fresh proof", async () => {
  const { enter, clock } = await withProviders();
  const { visitor } = await enter({ claims: { auth_time: Math.floor((clock.now() - DAY) / 1000) } });
  assert.match((await visitor.go("/account/password", { newPassword: PASSWORD })).text, /Log in again to confirm/);
});

Deno.test("an address that cannot be verified is mended at the provider, and an invited one is told to link", async () => {
  const { api, enter } = await withProviders(undefined, { email: "required" });
  assert.match(alertOf((await enter({ userInfo: { email: "dead@example.com" } })).page), /change it at Corp/);
  assert.equal((await enter(AS_ADA)).user.email, ADA);
  ok(await api.post("/admin/users", { username: "grace", email: "grace@example.com" }, AS_ADMIN), 201);
  const { page } = await enter({
    claims: { sub: "2" },
    userInfo: { email: "grace@example.com", email_verified: true },
  });
  assert.match(alertOf(page), /Open the invitation first/);
});

Deno.test("a provider that refuses its own token at userinfo logs in by the ID token", async () => {
  const replies = { [`${CORP}/userinfo`]: new Response("", { status: 401 }) };
  assert.equal((await (await withProviders()).enter({ replies, claims: { name: "Ada" } })).user.name, "Ada");
});

Deno.test("an app's max_age reaches the provider, and a login that it only remembered gives the app no code", async () => {
  const baton = await withProviders();
  const [app, visitor] = [await addApp(baton), new Visitor(baton.api)];
  const button = /href="([^"]*\/login\/corp[^"]*)"/.exec((await visitor.go(app.url({ max_age: "60" }))).text)![1];
  const { url } = await visitor.go(button.replaceAll("&amp;", "&"));
  baton.mock.twist = { claims: { auth_time: Math.floor((baton.clock.now() - DAY) / 1000) } };
  assert.deepEqual([url.searchParams.get("max_age"), answerOf(await visitor.go(baton.wayBack(url))).error], [
    "0",
    "login_required",
  ]);
});
