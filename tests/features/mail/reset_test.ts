import assert from "node:assert/strict";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { FakeClock } from "../../../src/sdk/testing.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, intercepted, MINUTE } from "../../support/instance.ts";
import { ADA, AS_ADMIN, mailing, NEW_PASSWORD, tokenIn } from "./support.ts";

Deno.test("a mailed reset link sets a password once, ends the sessions, and is followed by a notice", async () => {
  const { api, verified, askReset, link, reset, mails } = await mailing();
  const session = await verified();
  ok(await askReset("ADA@example.com"), 202);
  const token = await link();
  for (const method of ["GET", "HEAD"]) ok(await api.call(method, `/account/reset?token=${token}`));
  refused(await reset(token, "short"), 400, "weak_password");
  ok(await reset(token), 204);
  refused(await reset(token, `${PASSWORD}!`), 400, "invalid_reset_token");
  refused(await api.me(session), 401, "token_revoked");
  ok(await api.login("ada", NEW_PASSWORD));
  assert.deepEqual((await mails()).map(({ to, subject }) => [to, /password/i.test(subject)]), [[ADA, true]]);
});

Deno.test("a reset request makes the same store calls and gives the same reply, whoever is named", async () => {
  const clock = new FakeClock();
  const calls: string[] = [];
  const stores = intercepted(allMemoryStores(clock), (call) => calls.push(call));
  const { verified, signup, askReset, mails } = await mailing({}, { clock, stores });
  await verified();
  await signup("unverified", "other@example.com");
  await mails();
  const seen = [];
  for (const name of ["ada", ADA, "unverified", "other@example.com", "nobody"]) {
    calls.length = 0;
    const { status, text } = await askReset(name);
    seen.push([status, text, ...calls].join());
    assert.equal((await mails()).length, name.startsWith("ada") ? 1 : 0, name);
  }
  assert.equal(new Set(seen).size, 1);
  assert.doesNotMatch(seen[0], /users\./);
});

Deno.test("a link comes from the issuer, whatever host the request names", async () => {
  const { verified, askReset, mails } = await mailing({
    issuer: "https://id.example.com/auth",
    trustedProxies: ["192.0.2.1"],
  });
  await verified();
  const headers = { "Host": "evil.test", "X-Forwarded-Host": "evil.test", "Forwarded": "host=evil.test" };
  await askReset("ada", { headers });
  const [mail] = await mails();
  for (const part of [mail.text, mail.html]) {
    assert.ok(part.includes(`https://id.example.com/auth/account/reset?token=${tokenIn(mail)}`));
    assert.doesNotMatch(part, /evil/);
  }
});

Deno.test("a mailed reset link dies with time, a new password, a new address or a disabled account", async () => {
  type Baton = Awaited<ReturnType<typeof mailing>>;
  const endings: ((baton: Baton, token: string) => unknown)[] = [
    ({ clock }) => clock.advance(60 * MINUTE),
    ({ api }, token) => api.post("/me/password", { currentPassword: PASSWORD, newPassword: `${PASSWORD}!` }, { token }),
    ({ patch }) => patch("ada", { email: "other@example.com", emailVerified: true }),
    ({ patch }) => patch("ada", { email: null }).then(() => patch("ada", { email: ADA, emailVerified: true })),
    ({ patch }) => patch("ada", { emailVerified: false }),
    ({ api }) => api.post("/admin/users/ada/disable", undefined, AS_ADMIN),
  ];
  for (const end of endings) {
    const baton = await mailing();
    const { accessToken } = await baton.verified();
    await baton.askReset("ada");
    const token = await baton.link();
    await end(baton, accessToken);
    refused(await baton.reset(token), 400, "invalid_reset_token");
  }
});

Deno.test("of two links and two tabs, one reset wins", async () => {
  const { verified, askReset, mails, reset } = await mailing();
  await verified();
  for (const _ of [1, 2]) await askReset("ada");
  const tokens = (await mails()).map(tokenIn);
  const replies = await Promise.all([...tokens, ...tokens].map((token, n) => reset(token, NEW_PASSWORD + n)));
  assert.deepEqual(replies.map(({ status }) => status).sort(), [204, 400, 400, 400]);
});

Deno.test("a reset drops the address that whoever had the password asked for", async () => {
  const { verified, patchOwn, askReset, link, reset, verify } = await mailing();
  await patchOwn(await verified(), { email: "thief@example.com", password: PASSWORD });
  const thiefs = await link("thief@example.com");
  await askReset("ada");
  ok(await reset(await link()), 204);
  refused(await verify(thiefs), 400, "invalid_link");
});

Deno.test("a network's requests past its limit get the same reply and send nothing", async () => {
  const { verified, askReset, mails } = await mailing();
  await verified();
  const flood = { from: "198.51.100.7" };
  for (let n = 0; n < 30; n++) await askReset(`nobody${n}`, flood);
  ok(await askReset("ada", flood), 202);
  assert.equal((await mails()).length, 0);
  await askReset("ada");
  assert.equal((await mails()).length, 1);
});

Deno.test("an invited user has no password until the link sets one, which verifies the address", async () => {
  const { api, link, reset, clock } = await mailing({ email: "required", signup: "closed" });
  ok(await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN), 201);
  const token = await link();
  const unknown = refused(await api.login("nobody"), 401, "invalid_credentials");
  assert.equal(refused(await api.login("ada"), 401, "invalid_credentials").detail, unknown.detail);
  clock.advance(6 * DAY);
  ok(await reset(token), 204);
  refused(await reset(token), 400, "invalid_reset_token");
  ok(await api.login(ADA, NEW_PASSWORD));
});

Deno.test("no password matches an account that has none", async () => {
  const { api } = await mailing({ bcryptCost: 4 });
  await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN);
  for (const password of [PASSWORD, " ", "!", "*"]) {
    refused(await api.login("ada", password), 401, "invalid_credentials");
  }
  assert.equal((await api.login("ada", "")).status >= 400, true);
});

Deno.test("neither the stores nor the log hold a link, and waiting mail names no one", async () => {
  let token = "";
  const { api, stores, log, flush, ports } = await mailing({
    logLevel: "debug",
    sendMail(mail) {
      token = tokenIn(mail);
      throw new Error(`refused: ${mail.text}`);
    },
  });
  await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN);
  await flush();
  const waiting = await stores.outbox.list(9);
  const ticket = await stores.tickets.find(ports.crypto.digest(token));
  assert.equal(ticket?.purpose, "invite");
  assert.equal(JSON.stringify([waiting, ticket, log, await stores.audit.list({ limit: 9 })]).includes(token), false);
  assert.doesNotMatch(waiting[0].sealedPayload, /example/);
});

Deno.test("however often strangers ask, the owner has a reset link that works, and gets few mails", async () => {
  const { api, verified, askReset, mails, clock } = await mailing();
  await verified();
  const tokens = [];
  for (let n = 0; n < 96; n++) {
    for (const _ of [1, 2]) await askReset("ada");
    tokens.push(...(await mails()).map(tokenIn));
    ok(await api.get(`/account/reset?token=${tokens.at(-1)}`));
    clock.advance(15 * MINUTE);
  }
  assert.ok(tokens.length <= 15 + 24);
});

Deno.test("no one is invited at an address that another account has verified", async () => {
  const { api, verified } = await mailing();
  await verified();
  refused(await api.post("/admin/users", { username: "other", email: ADA }, AS_ADMIN), 409, "email_taken");
});
