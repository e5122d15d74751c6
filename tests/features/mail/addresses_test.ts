import assert from "node:assert/strict";
import { mailboxOf } from "../../../src/domain/accounts/email.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, instance, MINUTE } from "../../support/instance.ts";
import { ADA, AS_ADMIN, mailing, tokenIn } from "./support.ts";

Deno.test("an address logs in, in any case, and is in the token only once it is verified", async () => {
  const { api, signup, link, verify } = await mailing();
  ok(await signup("ada", "Ada@Example.com"), 201);
  refused(await api.login(ADA), 401, "invalid_credentials");
  assert.equal(ok(await api.me(ok(await api.login("ada")))).email, undefined);
  const token = await link("Ada@Example.com");
  ok(await verify(token), 204);
  refused(await verify(token), 400, "invalid_link");
  assert.equal(ok(await api.me(ok(await api.login("ADA@example.COM")))).email, "Ada@Example.com");
});

Deno.test("anything but one plain address is refused", async () => {
  const { signup, mails } = await mailing({ rateLimit: "off" });
  const domain = "@example.com";
  const locals = [
    '"a b"',
    '"a@evil.test"',
    "a(b)",
    "a,b",
    "a b",
    "a;b",
    "a\r\nBcc: b",
    "a%b.test",
    "=?utf-8?q?a?=",
    ".a",
    "",
  ];
  for (
    const email of [
      ...locals.map((local) => local + domain),
      `<a${domain}>`,
      "a@[192.0.2.1]",
      "a@b",
      "a@ｅxample.com",
      `a@b${domain}`,
    ]
  ) {
    assert.equal(refused(await signup("ada", email), 400, "invalid_request").errors[0].field, "email", email);
  }
  assert.deepEqual(await mails(), []);
});

Deno.test("an unverified address reserves nothing, and a verified one has one holder", async () => {
  const { api, signup, link, verify, verified, patch } = await mailing();
  ok(await signup("stranger", ADA), 201);
  const strangers = await link();
  await verified();
  ok(await signup("latecomer", ADA), 201);
  refused(await verify(strangers), 409, "email_taken");
  refused(await patch("stranger", { emailVerified: true }), 409, "email_taken");
  assert.equal(ok(await api.me(ok(await api.login(ADA)))).username, "ada");
});

Deno.test("a username that looks like an address wins at login, and proves nothing about the address", async () => {
  const { api, verified, askReset, mails } = await mailing();
  await verified();
  ok(await api.signup(ADA, `${PASSWORD}!`), 201);
  const me = ok(await api.me(ok(await api.login(ADA, `${PASSWORD}!`))));
  assert.deepEqual([me.username, me.email], [ADA, undefined]);
  assert.equal(ok(await api.me(ok(await api.login(ADA)))).username, "ada");
  await askReset(ADA);
  assert.deepEqual((await mails()).map(({ to, text }) => [to, /\bada\b(?!@)/.test(text)]), [[ADA, true]]);
});

Deno.test("opening a link spends nothing, and its button does", async () => {
  const { api, signup, link } = await mailing();
  await signup("ada", ADA);
  const token = await link();
  for (const method of ["GET", "HEAD", "GET"]) ok(await api.call(method, `/account/verify?token=${token}`));
  refused(await api.login(ADA), 401, "invalid_credentials");
  for (const _ of [1, 2]) ok(await api.call("POST", "/account/verify", { form: { token } }), 303);
  ok(await api.login(ADA));
});

Deno.test("a link to verify an address lasts a day, and resets no password", async () => {
  const { signup, link, verify, reset, clock } = await mailing();
  await signup("ada", ADA);
  const token = await link();
  refused(await reset(token), 400, "invalid_reset_token");
  clock.advance(DAY);
  refused(await verify(token), 400, "invalid_link");
});

Deno.test("a new address needs the password and stays pending, while the old one works and is told", async () => {
  const { api, verified, patchOwn, mails, verify } = await mailing();
  const session = await verified();
  const email = "new@example.com";
  refused(await patchOwn(session, { email }), 400, "invalid_request");
  refused(await patchOwn(session, { email, password: "wrong" }), 401, "invalid_credentials");
  const user = ok(await patchOwn(session, { email, password: PASSWORD }));
  assert.deepEqual([user.email, user.emailVerified, user.pendingEmail], [ADA, true, email]);
  const sent = (await mails()).sort((a, b) => a.to.localeCompare(b.to));
  assert.deepEqual(sent.map(({ to, text }) => [to, text.includes("token=")]), [[ADA, false], [email, true]]);
  ok(await api.login(ADA));

  ok(await verify(tokenIn(sent[1])), 204);
  assert.deepEqual((await mails()).map(({ to }) => to), [ADA]);
  ok(await api.login(email));
  refused(await api.login(ADA), 401, "invalid_credentials");
});

Deno.test("the link to a mistyped address dies when another is asked for", async () => {
  const { verified, patchOwn, link, verify } = await mailing();
  const session = await verified();
  await patchOwn(session, { email: "typo@example.com", password: PASSWORD });
  const mistyped = await link("typo@example.com");
  await patchOwn(session, { email: "right@example.com", password: PASSWORD });
  refused(await verify(mistyped), 400, "invalid_link");
});

Deno.test("where an address is required, a new account waits for it and an older one does not", async () => {
  const before = await instance();
  await before.api.signup("veteran");
  const { api, signup, mails, link, verify } = await mailing({ email: "required" }, before);
  assert.equal(refused(await api.signup("ada"), 400, "invalid_request").errors[0].field, "email");
  ok(await signup("ada", ADA), 201);
  await mails();
  refused(await api.login("ada", "wrong"), 401, "invalid_credentials");
  assert.deepEqual(await mails(), []);
  refused(await api.login("ada"), 403, "email_unverified");
  ok(await verify(await link()), 204);
  ok(await api.login("ada"));
  ok(await api.login("veteran"));
});

Deno.test("without mail settings the pages offer nothing that needs them", async () => {
  const [plain, { api }] = [await instance(), await mailing()];
  for (const [path, offer] of [["/account/login", "/account/forgot"], ["/account/signup", 'name="email"']]) {
    assert.deepEqual([(await plain.api.get(path)).text.includes(offer), (await api.get(path)).text.includes(offer)], [
      false,
      true,
    ]);
  }
  assert.equal((await plain.api.get("/account/forgot")).status, 404);
  await assert.rejects(instance({ email: "required" }), /BATON_EMAIL=required needs mail/);
});

Deno.test("mail to an unverified address holds nothing that a stranger typed", async () => {
  const { api, mails } = await mailing();
  await api.post("/signup", { username: "visit evil.test", name: "Call evil now", email: ADA, password: PASSWORD });
  assert.deepEqual((await mails()).map((mail) => JSON.stringify(mail).includes("evil")), [false]);
});

Deno.test("one mailbox gets five links an hour, however its address is spelled and whoever asks", async () => {
  const { signup, mails } = await mailing();
  for (let n = 0; n < 8; n++) ok(await signup(`user${n}`, `A.da+${n}@example.com`, { from: `192.0.2.${n}` }), 201);
  assert.equal((await mails()).length, 5);
});

Deno.test("mail is in the language of the signup, and an admin's change of address is verified by its reader", async () => {
  const { api, signup, mails, patch } = await mailing();
  await signup("ada", ADA, { headers: { "Accept-Language": "ko-KR,ko;q=0.9" } });
  assert.equal(ok(await patch("ada", { email: "other@example.com" })).emailVerified, false);
  const [mail, ...more] = await mails();
  assert.deepEqual([mail.to, more], ["other@example.com", []]);
  for (const part of [mail.subject, mail.text, mail.html]) assert.match(part, /[가-힣]/);
  assert.equal(ok(await api.get("/admin/users/ada", AS_ADMIN)).email, "other@example.com");
});

Deno.test("a mailbox is counted as one under either spelling of its domain", () => {
  assert.equal(mailboxOf("A.b+c@Bücher.example"), mailboxOf("ab@xn--bcher-kva.example"));
});

Deno.test("one account cannot use up the links that a mailbox may get in a day", async () => {
  const { api, signup, mails, link, clock } = await mailing({ email: "required" });
  await signup("stranger", "ada+x@example.com");
  for (let n = 0; n < 20; n++) {
    await api.login("stranger");
    await mails();
    clock.advance(15 * MINUTE);
  }
  await signup("ada", ADA);
  assert.match(await link(), /^bt1\./);
});

Deno.test("a new password drops an address that was pending", async () => {
  const { api, verified, patchOwn } = await mailing();
  const session = await verified();
  await patchOwn(session, { email: "thief@example.com", password: PASSWORD });
  const change = { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` };
  const { accessToken: token } = ok(await api.post("/me/password", change, { token: session.accessToken }));
  assert.equal(ok(await api.get("/me/profile", { token })).pendingEmail, null);
});

Deno.test("the throttle shows neither that an address is known nor whose it is", async () => {
  const { api, verified } = await mailing();
  await verified();
  for (const email of [ADA, "nobody@example.com"]) {
    for (let n = 0; n < 10; n++) await api.login(email.replace("@", "＠"), "wrong");
    refused(await api.login(email, "wrong"), 429, "rate_limited");
  }
  refused(await api.login("ada", "wrong"), 401, "invalid_credentials");
});

Deno.test("a mistyped address that keeps an account from logging in is corrected by signing up again", async () => {
  const { api, signup, link, verify, mails } = await mailing({ email: "required" });
  const { id } = ok(await signup("ada", "ada@exmaple.com"), 201);
  const mistyped = await link("ada@exmaple.com");
  refused(await api.post("/signup", { username: "ada", email: ADA, password: `${PASSWORD}!` }), 409, "username_taken");
  assert.equal(ok(await signup("ada", ADA), 201).id, id);
  refused(await verify(mistyped), 400, "invalid_link");
  ok(await verify(await link()), 204);
  refused(await signup("ada", "other@example.com"), 409, "username_taken");
  assert.deepEqual(await mails(), []);
});
