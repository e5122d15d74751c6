import assert from "node:assert/strict";
import { aUser } from "../../contracts/fixtures.ts";
import { ADA, AS_ADMIN, mailing, NEW_PASSWORD, tokenIn } from "../../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { visiting } from "./support.ts";

const SENT = /We have sent you a mail/;

Deno.test("the link to a mistyped address dies when the address is corrected", async () => {
  const { tab, links } = await visiting();
  const browser = tab();
  const { text } = await browser.signUp("ada", "ada@exmaple.com");
  assert.deepEqual([SENT.test(text), text.includes("ada@exmaple.com (not confirmed)")], [true, true]);
  const [strangers] = await links();
  await browser.send("/profile", { email: ADA, profilePassword: PASSWORD });
  assert.equal((await tab().open(strangers)).status, 400);
  await browser.open((await links())[0]);
  assert.match((await browser.send("/verify")).text, /is confirmed/);
  assert.deepEqual([(await browser.reload()).status, (await browser.back()).status], [200, 200]);
});

Deno.test("a link names whoever else is logged in, and the account that has its address already", async () => {
  const { tab, links, signup } = await visiting();
  const browser = tab();
  await browser.enter("bob");
  await Promise.all([signup("ada", ADA), signup("ada2", ADA)]);
  const [first, second] = await links();
  const owner = /account (\w+)\?/.exec((await browser.open(first)).text)![1];
  assert.match((await browser.send("/verify")).text, new RegExp(`${owner}, but this browser is logged in as bob`));
  assert.match((await browser.open(second)).text, new RegExp(`already confirmed for the account ${owner},`));
  await browser.follow(/login/);
  assert.match((await browser.logIn(ADA)).text, new RegExp(`^${owner}$`, "m"));
});

Deno.test("a mail is claimed exactly when one is sent", async () => {
  const { tab, links } = await visiting();
  const browser = tab();
  await browser.signUp("ada", ADA);
  await links();
  const outcomes = [];
  for (let press = 0; press < 6; press++) {
    outcomes.push([SENT.test((await browser.send("/resend")).text), (await links()).length]);
  }
  assert.deepEqual(outcomes, [...Array(4).fill([true, 1]), [false, 0], [false, 0]]);
  assert.match(browser.page.text, /no other can be sent for 24 hours/);
  assert.match((await tab().signUp("ada2", ADA)).text, /could not be mailed/);
});

Deno.test("a second signup sends the link again only with the account's password", async () => {
  const { tab, links } = await visiting({ email: "required" });
  for (const [password, isSent] of [[PASSWORD, true], [NEW_PASSWORD, false], [PASSWORD, true]] as const) {
    const { text } = await tab().signUp("ada", ADA, password);
    assert.deepEqual([SENT.test(text), (await links()).length], [isSent, Number(isSent)]);
  }
});

Deno.test("signup names every fault at once", async () => {
  const { tab, api } = await visiting();
  await api.signup("ada");
  assert.match((await tab().signUp("ada", "nowhere", "short")).text, /is taken.*one plain address.*at least/s);
  assert.match((await tab().signUp("", "nowhere", "short")).text, /Enter your username.*one plain address.*at least/s);
});

Deno.test("a pending address outlasts an older tab, and its end is told", async () => {
  const { tab, verified, stores } = await visiting();
  await verified();
  const browser = tab();
  const older = await browser.enter();
  await browser.send("/profile", { email: "new@example.com", profilePassword: PASSWORD });
  await browser.send("/profile", { name: "Ada" }, older);
  const { name, pendingEmail } = (await stores.users.findByKey("ada"))!;
  assert.deepEqual([name, pendingEmail], ["Ada", "new@example.com"]);
  assert.match(
    (await browser.send("/password", { currentPassword: PASSWORD, newPassword: NEW_PASSWORD })).text,
    /has been dropped/,
  );
});

Deno.test("a change of letter case is saved: in the domain at once, and before it by a link", async () => {
  const { tab, verified, links, stores } = await visiting();
  await verified();
  const browser = tab();
  await browser.enter();
  assert.match((await browser.send("/profile", { email: "ada@Example.com" })).text, /Saved\..*ada@Example\.com/s);
  assert.match((await browser.send("/profile", { email: "Ada@Example.com", profilePassword: PASSWORD })).text, SENT);
  await browser.open((await links())[0]);
  await browser.send("/verify");
  assert.equal((await stores.users.findByKey("ada"))!.email, "Ada@Example.com");
});

Deno.test("both spellings of an international domain are one address", async () => {
  const { api, verified, signup, link, verify } = await visiting();
  const [unicode, punycode] = ["noor@Gärtnerei.test", "noor@xn--grtnerei-0za.test"];
  await verified("noor", unicode);
  ok(await api.login(punycode));
  await signup("other", punycode);
  refused(await verify(await link(punycode)), 409, "email_taken");
});

Deno.test("a reset clears the failed logins under the name and the address, and its link then says that it has worked", async () => {
  const { tab, api, verified, askReset, links } = await visiting();
  await verified();
  for (const name of ["ada", ADA]) for (let guess = 0; guess < 10; guess++) await api.login(name, "wrong");
  refused(await api.login("ada"), 429, "rate_limited");
  await askReset("ada");
  const [browser, [link]] = [tab(), await links()];
  await browser.open(link);
  await browser.send("/reset", { newPassword: NEW_PASSWORD });
  for (const name of ["ada", ADA]) ok(await api.login(name, NEW_PASSWORD));
  assert.match((await browser.open(link)).text, /has done its work/);
});

Deno.test("whoever waits for a link gets it by asking for a reset, and no other unconfirmed address gets any", async () => {
  const open = await mailing();
  await open.signup("eve", "eve@example.com");
  await open.mails();
  const { api, signup, mails, askReset } = await mailing({ email: "required" }, open);
  ok(await api.post("/admin/users", { username: "bob", email: "bob@example.com" }, AS_ADMIN), 201);
  refused(await api.post("/admin/users", { username: "bob2", email: "Bob@example.com" }, AS_ADMIN), 409, "email_taken");
  await signup("ada", ADA);
  await mails();
  await open.stores.users.create(aUser({ username: "old", passwordHash: "", email: "typo@example.com" }));
  for (const name of ["bob@example.com", "ada", "eve", "typo@example.com"]) await askReset(name);
  assert.deepEqual((await mails()).map(({ subject }) => subject).sort(), [
    "Choose your Baton password",
    "You are invited to Baton",
  ]);
  refused(await api.login(ADA), 403, "email_unverified");
  assert.match(refused(await api.login("eve@example.com"), 401, "invalid_credentials").detail, /Use the username/);
  assert.match(refused(await api.login("eve@example.com", "wrong"), 401, "invalid_credentials").detail, /is wrong/);
});

Deno.test("the owner of a deleted account is told", async () => {
  const { api, verified, mails } = await mailing();
  ok(await api.call("DELETE", "/me", { token: (await verified()).accessToken, json: { password: PASSWORD } }), 204);
  assert.deepEqual((await mails()).map(({ to, subject }) => [to, subject]), [[ADA, "Your Baton account was deleted"]]);
});

Deno.test("a reset of an account that a stranger made with one's address leaves the stranger no way in", async () => {
  const { api, signup, mails, askReset, reset } = await mailing({ email: "required" });
  await signup("stranger", ADA);
  await mails();
  await askReset(ADA);
  const [mail] = await mails();
  assert.doesNotMatch(mail.text, /stranger/);
  ok(await reset(tokenIn(mail)), 204);
  refused(await api.login("stranger"), 401, "invalid_credentials");
  assert.equal(ok(await api.me(ok(await api.login(ADA, NEW_PASSWORD)))).email, ADA);
});

Deno.test("a login by an unconfirmed address does not show whether someone else has confirmed it", async () => {
  const { api, verified } = await mailing();
  await verified();
  const details = [];
  for (const email of [ADA, "nobody@example.com"]) {
    await api.post("/signup", { username: `eve ${email}`, email, password: NEW_PASSWORD });
    details.push(refused(await api.login(email, NEW_PASSWORD), 401, "invalid_credentials").detail);
  }
  assert.equal(details[0], details[1]);
});

Deno.test("one's own reset gives no new guesses at the owner of the address that is one's name", async () => {
  const { api, verified, reset } = await mailing();
  await verified();
  await api.signup(ADA, NEW_PASSWORD);
  for (let guess = 0; guess < 10; guess++) await api.login(ADA, "wrong");
  ok(await reset(ok(await api.post(`/admin/users/${ADA}/reset-link`, undefined, AS_ADMIN)).token), 204);
  refused(await api.login(ADA), 429, "rate_limited");
});
