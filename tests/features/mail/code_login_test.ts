import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { alertOf, Visitor } from "../../support/visitor.ts";
import { guarded } from "../factors/support.ts";
import { ADA, AS_ADMIN, mailing, NEW_PASSWORD } from "./support.ts";

const CODES = { mailLogin: "on" };
const PASSWORDLESS = { ...CODES, loginBy: "email" };
const wrong = ({ ticket, code = "000000" }) => ({ ticket, code: String((Number(code) + 1) % 1e6).padStart(6, "0") });

Deno.test("codes are off until their setting is given, and need mail", async () => {
  const { api } = await mailing();
  refused(await api.post("/login/code/request", { email: ADA }), 404, "not_found");
  assert.equal((await api.get("/account/code")).status, 404);
  await assert.rejects(mailing({ ...CODES, sendMail: undefined }), /BATON_MAIL_LOGIN=on needs mail/);
});

Deno.test("a mailed code logs in once, with the ticket of its own request, within ten minutes", async () => {
  const { api, verified, askCode, useCode, clock, log, stores } = await mailing(CODES);
  await verified();
  const [first, second, late] = [await askCode(), await askCode(), await askCode()];
  if (first.code !== second.code) refused(await useCode({ ...first, code: second.code }), 401, "invalid_code");
  const spaced = { ...first, code: first.code.replace(/^(...)/, " $1-") };
  const replies = await Promise.all([useCode(spaced), useCode(first), useCode(first)]);
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 401, 401]);
  const tokens = replies.find(({ status }) => status === 200).body;
  assert.deepEqual([decodeJwt(tokens.accessToken).amr, ok(await api.me(tokens)).username], [["mail"], "ada"]);
  ok(await api.refresh(tokens));
  clock.advance(10 * MINUTE - 1);
  ok(await useCode(second));
  clock.advance(1);
  refused(await useCode(late), 401, "invalid_ticket");
  assert.ok(!JSON.stringify([log, await stores.audit.list({ limit: 99 })]).includes(`"${first.code}"`));
});

Deno.test("asking for a code and checking one never tell who has an account", async () => {
  const { signup, verified, askCode, useCode, mails } = await mailing(CODES);
  await verified();
  await signup("eve", "unproved@example.com");
  await mails();
  const seen = [];
  for (const [index, email] of [ADA, "nobody@example.com", "unproved@example.com"].entries()) {
    const from = `192.0.2.${index + 10}`;
    const asked = await askCode(email, { from });
    assert.equal(asked.code !== undefined, email === ADA);
    const replies = [];
    for (let guess = 0; guess < 6; guess++) replies.push((await useCode(wrong(asked), { from })).body);
    seen.push([asked.ticket.length, replies.map(({ code, detail }) => [code, detail])]);
  }
  assert.deepEqual(seen, [seen[0], seen[0], seen[0]]);
  assert.equal(seen[0][1][5][0], "invalid_ticket");
});

Deno.test("guesses at mailed codes are counted for the account across codes, whatever BATON_RATE_LIMIT says", async () => {
  for (const rateLimit of ["on", "off"]) {
    const { add, askCode, useCode, clock, api } = await mailing({ ...CODES, rateLimit });
    await add(ADA, { username: "ada" });
    const exhaust = async (network) => {
      for (let round = 0; round < 4; round++) {
        const from = `${network}.${round}`;
        const asked = await askCode(round % 2 ? "ADA@example.com" : ADA, { from });
        for (let guess = 0; guess < 5; guess++) refused(await useCode(wrong(asked), { from }), 401, "invalid_code");
      }
      const { ticket, code } = await askCode();
      assert.equal(code, undefined);
      refused(await useCode(wrong({ ticket })), 429, "rate_limited");
      assert.match(
        alertOf(await new Visitor(api).go("/account/code", { email: ADA })),
        /too many wrong.*Log in another way/,
      );
    };
    await exhaust("198.51.100");
    clock.advance(DAY);
    await exhaust("203.0.113");
    ok(await api.post("/admin/users/ada/unlock", undefined, AS_ADMIN));
    ok(await useCode(await askCode()));
  }
});

Deno.test("a stranger's guesses do not shut out the network where the owner is logged in", async () => {
  const { verified, askCode, useCode } = await mailing(CODES);
  await verified();
  for (let round = 0; round < 4; round++) {
    const from = `198.51.100.${round}`;
    const asked = await askCode(ADA, { from });
    for (let guess = 0; guess < 5; guess++) await useCode(wrong(asked), { from });
  }
  ok(await useCode(await askCode()));
});

Deno.test("a mailed code is one factor, and goes through the gate", async () => {
  const { api, verified, askCode, useCode, addTotp, finish, nextCode } = await guarded(CODES);
  const { secret } = await addTotp(await verified());
  const { ticket } = refused(await useCode(await askCode()), 401, "second_factor_required");
  const another = await askCode();
  refused(await finish(ticket, another.code), 401, "invalid_code");
  refused(await finish(another.ticket, await nextCode(secret)), 401, "invalid_ticket");
  refused(await useCode({ ticket, code: another.code }), 401, "invalid_ticket");
  assert.deepEqual(decodeJwt(ok(await finish(ticket, await nextCode(secret))).accessToken).amr, ["mail", "otp", "mfa"]);
  refused(await api.post("/email/verify", { token: another.ticket }), 400, "invalid_link");
  refused(
    await api.post("/password-reset", { token: another.ticket, newPassword: NEW_PASSWORD }),
    400,
    "invalid_reset_token",
  );

  const strict = await mailing({ ...PASSWORDLESS, requireMfa: "all" });
  refused(await strict.useCode(await strict.askCode()), 401, "second_factor_setup_required");
});

Deno.test("a code dies with its address, and with the account's sessions", async () => {
  const changes = [
    ({ patch }) => patch("ada", { email: "new@example.com", emailVerified: true }),
    ({ api }) => api.post("/admin/users/ada/disable", undefined, AS_ADMIN),
    ({ api }) => api.call("DELETE", "/admin/users/ada/sessions", AS_ADMIN),
    ({ api }) => api.call("DELETE", "/admin/users/ada", AS_ADMIN),
  ];
  for (const change of changes) {
    const baton = await mailing(PASSWORDLESS);
    await baton.add(ADA, { username: "ada" });
    const asked = await baton.askCode();
    assert.ok((await change(baton)).status < 300);
    refused(await baton.useCode(asked), 401, "invalid_code");
  }
});

Deno.test("a look-alike @ makes no second recipient", async () => {
  const { api, mails } = await mailing(PASSWORDLESS);
  for (
    const email of [
      "ada@example.com＠evil.test",
      "ada＠example.com",
      "ada﹫example.com@evil.test",
      `${ADA},e@evil.test`,
    ]
  ) {
    refused(await api.post("/login/code/request", { email }), 400, "invalid_request");
  }
  assert.deepEqual(await mails(), []);
});

Deno.test("where people log in by address a code signs up, and the account needs no password", async () => {
  const { api, askCode, useCode, clock, stores, patchOwn, link, verify } = await mailing(PASSWORDLESS);
  const tabs = [await askCode(), await askCode()];
  const [one, other] = (await Promise.all(tabs.map((asked) => useCode(asked)))).map((reply) => ok(reply));
  const user = ok(await api.me(one));
  assert.deepEqual([user.id, user.email], [ok(await api.me(other)).id, ADA]);
  assert.equal((await stores.users.listById({ after: "", limit: 9 })).length, 1);
  refused(await api.login(ADA), 401, "invalid_credentials");

  clock.advance(6 * MINUTE);
  refused(await patchOwn(ok(await api.refresh(one)), { email: "new@example.com" }), 403, "reauthentication_required");
  ok(await patchOwn(ok(await useCode(await askCode())), { email: "new@example.com" }));
  ok(await verify(await link("new@example.com")), 204);
  assert.equal(ok(await api.me(ok(await useCode(await askCode("new@example.com"))))).id, user.id);
  assert.notEqual(ok(await api.me(ok(await useCode(await askCode())))).id, user.id);
});

Deno.test("a code makes no account where signup is closed, but takes up an invitation", async () => {
  const { api, askCode, useCode, link, reset } = await mailing({ ...PASSWORDLESS, signup: "closed" });
  assert.equal((await askCode()).code, undefined);
  const { id } = ok(await api.post("/admin/users", { email: ADA }, AS_ADMIN), 201);
  const invitation = await link();
  assert.equal(ok(await api.me(ok(await useCode(await askCode())))).id, id);
  refused(await reset(invitation), 400, "invalid_reset_token");
});

Deno.test("a stranger's earlier signup keeps nothing after the owner's mailed login", async () => {
  const before = await mailing({ email: "required" });
  ok(await before.signup("eve", ADA), 201);
  const { api, askCode, useCode } = await mailing(PASSWORDLESS, before);
  ok(await api.post("/signup", { email: ADA, password: PASSWORD }, { from: "198.51.100.1" }), 202);
  const asked = await askCode();
  assert.equal(refused(await useCode(asked), 400, "invalid_request").errors[0].field, "newAccount");
  const owner = ok(await api.me(ok(await useCode({ ...asked, newAccount: true }))));
  assert.notEqual(owner.username, "eve");
  for (const name of [ADA, "eve"]) assert.notEqual((await api.login(name)).status, 200);
});

Deno.test("a code takes up the account to which an admin has given the address", async () => {
  const { api, add, patch, askCode, useCode } = await mailing(PASSWORDLESS);
  const entered = async (email) => ok(await api.me(ok(await useCode(await askCode(email))))).id;
  assert.equal((await add("bob@example.com", { emailVerified: false })).id, await entered("bob@example.com"));
  const id = await entered(ADA);
  ok(await patch(ADA, { email: "new@example.com" }));
  assert.equal(await entered("new@example.com"), id);
});

Deno.test("the address that someone logs in by is not removed, unless they have another way in", async () => {
  const { api, askCode, useCode, patchOwn, mails } = await mailing(CODES);
  await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN);
  await mails();
  const first = ok(await useCode(await askCode()));
  refused(await patchOwn(first, { email: null }), 409, "last_way_in");
  ok(await api.post("/me/password", { newPassword: PASSWORD }, { token: first.accessToken }));
  const second = ok(await useCode(await askCode()));
  ok(await patchOwn(second, { email: null, password: PASSWORD }));
  ok(await api.refresh(second));
});

Deno.test("one network cannot use up a mailbox's codes", async () => {
  const { add, askCode, clock } = await mailing({ ...PASSWORDLESS, signup: "closed" });
  await add();
  for (let asked = 0; asked < 60; asked++, clock.advance(5 * MINUTE)) {
    await askCode("ada+x@example.com", { from: "198.51.100.1" });
  }
  assert.ok((await askCode()).code);
});

Deno.test("the page mails the same code again, unless that has died", async () => {
  const { api, add, mails } = await mailing(PASSWORDLESS);
  await add();
  const visitor = new Visitor(api);
  const ask = async () => [await visitor.go("/account/code", { email: ADA }), (await mails())[0].code];
  assert.equal((await ask())[1], (await ask())[1]);
  await api.call("DELETE", `/admin/users/${ADA}/sessions`, AS_ADMIN);
  const [page, code] = await ask();
  await visitor.submit(page, { code });
  assert.equal((await visitor.me()).email, ADA);
});

Deno.test("the pages ask someone who has only codes for one, and say which domains may sign up", async () => {
  const { api, mails, clock } = await mailing({ ...PASSWORDLESS, signupDomains: ["example.com", "acme.test"] });
  const visitor = new Visitor(api);
  assert.match((await visitor.go("/account/code", { email: "cy@evil.test" })).text, /at example.com or acme.test/);
  await visitor.submit(await visitor.go("/account/code", { email: ADA }), { code: (await mails())[0].code });
  clock.advance(6 * MINUTE);
  const page = await visitor.go("/account/end-sessions", {});
  assert.deepEqual([page.url.pathname, page.text.includes(`value="${ADA}"`)], ["/account/code", true]);
});

Deno.test("a name that only looks made up does not make a stranger's address an admin's word", async () => {
  const before = await mailing();
  const { id } = ok(await before.signup(`user-${"a".repeat(20)}`, ADA), 201);
  const token = await before.link();
  const { api, askCode, useCode, verify, add } = await mailing(PASSWORDLESS, before);
  refused(await verify(token), 400, "invalid_request");
  refused(await api.get(`/admin/users/${ADA}`, AS_ADMIN), 404, "not_found");
  assert.notEqual(ok(await api.me(ok(await useCode({ ...await askCode(), newAccount: true })))).id, id);

  const given = await add("given@example.com", { emailVerified: false });
  assert.equal(ok(await api.me(ok(await useCode(await askCode("given@example.com"))))).id, given.id);
});

Deno.test("the page says whether the earlier code still works", async () => {
  const { api, clock } = await mailing(PASSWORDLESS);
  const visitor = new Visitor(api);
  const notices = [];
  for (const minutes of [0, 1, 5]) {
    clock.advance(minutes * MINUTE);
    notices.push((await visitor.go("/account/code", { email: ADA })).url.searchParams.get("notice"));
  }
  assert.deepEqual(notices, [null, "code_resent", "code_replaced"]);
});

Deno.test("a code that went to another spelling opens no account that is made later", async () => {
  const { add, askCode, useCode } = await mailing(PASSWORDLESS);
  const early = await askCode("ADA@example.com");
  await add(ADA);
  refused(await useCode(early), 401, "invalid_code");
});
