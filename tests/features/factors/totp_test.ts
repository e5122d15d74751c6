import assert from "node:assert/strict";
import { createClient } from "../../../src/sdk/client.ts";
import { decodeJwt } from "jose";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { EXPORT_FORMATS } from "../../../src/features/transfer/adapters/files/format_users.ts";
import { resealTotpSecrets } from "../../../src/features/factors/application/totp.ts";
import { plainCode } from "../../../src/features/factors/domain/factors.ts";
import { keyHolder } from "../../support/dpop.ts";
import { ADA, AS_ADMIN, NEW_PASSWORD } from "../mail/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, MINUTE, SECOND } from "../../support/instance.ts";
import { SECRET } from "../../support/service.ts";
import { problemsOf, site } from "../transfer/support.ts";
import { guarded } from "./support.ts";

const OTHER_SECRET = "another test secret, of thirty-two characters";

async function enrolled(...args: Parameters<typeof guarded>) {
  const baton = await guarded(...args);
  const session = await baton.verified("alice");
  return { ...baton, session, ...await baton.addTotp(session) };
}

Deno.test("codes are those of RFC 6238, also past 32 bits of seconds", async () => {
  const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
  const { ports: { otp } } = await guarded();
  for (const [seconds, code] of [[59, "287082"], [1111111109, "081804"], [20000000000, "353130"]] as const) {
    assert.equal(await otp.stepOf(code, { secret, now: seconds * 1000 }), Math.floor(seconds / 30));
  }
});

Deno.test("an authenticator app is in force only once its own session has confirmed it", async () => {
  const { api, as, nextCode } = await guarded({ productName: "A: b&c" });
  const [session, other] = [await api.session(), await api.session()];
  refused(await as(session, "POST", "/me/totp", { password: "wrong" }), 401, "invalid_credentials");
  const { secret, uri } = ok(await as(session, "POST", "/me/totp", { password: PASSWORD }));
  assert.equal(uri, `otpauth://totp/A%20b%26c:alice?secret=${secret}&issuer=A%20b%26c`);
  refused(await as(session, "POST", "/me/totp/confirm", { code: "12345" }), 401, "invalid_code");
  refused(await as(other, "POST", "/me/totp/confirm", { code: await nextCode(secret) }), 404, "not_found");
  ok(await api.login("alice"));
  assert.equal(
    ok(await as(session, "POST", "/me/totp/confirm", { code: await nextCode(secret) })).recoveryCodes.length,
    10,
  );
  refused(await api.login("alice"), 401, "second_factor_required");
});

Deno.test("the password alone gets a short ticket that is good for nothing else, and no token", async () => {
  const { api, finish, reset, verify, nextCode, secret, clock } = await enrolled();
  const reply = await api.post("/login", { username: "alice", password: PASSWORD, transport: "cookie" });
  const { ticket, methods } = refused(reply, 401, "second_factor_required");
  assert.deepEqual([methods, reply.headers.getSetCookie()], [["totp", "recovery_code"], []]);
  refused(await api.me({ accessToken: ticket }), 401, "invalid_token");
  refused(await api.refresh({ refreshToken: ticket }), 401, "invalid_refresh_token");
  refused(await reset(ticket), 400, "invalid_reset_token");
  refused(await verify(ticket), 400, "invalid_link");
  refused(await api.post("/login/totp", { ticket }), 401, "invalid_ticket");
  clock.advance(5 * MINUTE);
  refused(await finish(ticket, await nextCode(secret)), 401, "invalid_ticket");
});

Deno.test("a session keeps how and when its user proved themselves", async () => {
  const { api, logIn, clock } = await enrolled();
  const first = await logIn();
  const provedAt = Math.floor(clock.now() / 1000);
  clock.advance(DAY);
  const { amr, auth_time } = decodeJwt(ok(await api.refresh(first)).accessToken);
  assert.deepEqual([amr, auth_time], [["pwd", "otp", "mfa"], provedAt]);
});

Deno.test("each step's code works once, from the confirming one on, and one step early or late", async () => {
  const first = await enrolled();
  const second = await guarded({}, first);
  const { secret, clock, ticket } = first;
  const attempt = async (steps: number, { finish } = second) =>
    (await finish(await ticket(), await codeAt(secret, clock.now() + steps * 30 * SECOND))).status;
  assert.equal(await attempt(0), 401);
  clock.advance(10 * MINUTE);
  assert.deepEqual([await attempt(-2), await attempt(2), await attempt(-1), await attempt(-1)], [401, 401, 200, 401]);
  assert.deepEqual((await Promise.all([attempt(1, first), attempt(1), attempt(1)])).sort(), [200, 401, 401]);
  assert.equal(await attempt(0), 401);
});

Deno.test("a hundred wrong codes block the app, across tickets and racing, until a recovery code is used", async () => {
  const { ticket, finish, nextCode, secret, recoveryCodes, mails, logIn, api, clock } = await enrolled({
    rateLimit: "off",
  });
  const wrong = await codeAt(secret, clock.now() - DAY);
  const guess = async (count: number) => {
    const one = await ticket();
    for (const reply of await Promise.all(Array.from({ length: count }, () => finish(one, wrong)))) {
      refused(reply, 401, "invalid_code");
    }
  };
  await mails();
  for (let n = 0; n < 20; n++) await guess(5);
  assert.deepEqual((await mails()).map(({ to, subject }) => [to, /wrong codes/.test(subject)]), [[ADA, true], [
    ADA,
    true,
  ]]);
  assert.match(refused(await finish(await ticket(), await nextCode(secret)), 401, "invalid_code").detail, /blocked/);
  assert.deepEqual((await api.login("alice")).body.methods, ["recovery_code"]);
  ok(await finish(await ticket(), recoveryCodes[0]));
  for (let n = 0; n < 11; n++) await guess(9);
  assert.ok(await logIn());
});

Deno.test("a recovery code works once, however it is typed, and new ones replace the old", async () => {
  const { as, ticket, finish, recoveryCodes: [first, second], mails } = await enrolled();
  await mails();
  const one = await ticket();
  const session = ok(await finish(one, ` ${first.toUpperCase().replaceAll("-", " – ")} `));
  refused(await finish(one, second), 401, "invalid_ticket");
  refused(await finish(await ticket(), first), 401, "invalid_code");
  assert.match((await mails())[0].subject, /recovery code/);
  assert.equal(ok(await as(session, "GET", "/me/factors")).recoveryCodesLeft, 9);
  const { recoveryCodes } = ok(await as(session, "POST", "/me/recovery-codes"));
  refused(await finish(await ticket(), second), 401, "invalid_code");
  ok(await finish(await ticket(), recoveryCodes[0].replaceAll("-", "")));
});

Deno.test("no store, log or mail holds a secret, a recovery code or a ticket, and each change is audited and mailed", async () => {
  const { stores, log, mails, secret, recoveryCodes, ticket, as, logIn } = await enrolled({ logLevel: "debug" });
  const secrets = [secret, await ticket(), ...recoveryCodes, ...recoveryCodes.map(plainCode)];
  const user = await stores.users.findByKey("alice");
  ok(await as(await logIn(), "DELETE", "/me/totp"), 204);
  const [sent, audit] = [await mails(), await stores.audit.list({ limit: 99 })];
  assert.deepEqual(secrets.filter((text) => JSON.stringify([user, log, sent, audit]).includes(text)), []);
  assert.deepEqual([sent.length, audit.filter(({ type }) => type === "factors_changed").length], [2, 2]);
});

Deno.test("a reset link neither skips nor removes a factor, and an admin's reset does that and ends the sessions", async () => {
  const { api, askReset, link, reset, ticket, finish, nextCode, secret } = await enrolled();
  const earlier = await ticket();
  await askReset("alice");
  ok(await reset(await link()), 204);
  refused(await finish(earlier, await nextCode(secret)), 401, "invalid_ticket");
  const session = ok(await finish(await ticket("alice", NEW_PASSWORD), await nextCode(secret)));
  ok(await api.call("DELETE", "/admin/users/alice/factors", AS_ADMIN), 204);
  refused(await api.me(session), 401, "token_revoked");
  ok(await api.login("alice", NEW_PASSWORD));
});

Deno.test("secrets follow a change of the server's secret, and one that is lost lets no one in by code", async () => {
  const before = await enrolled();
  const during = await guarded({ secret: OTHER_SECRET, previousSecret: SECRET }, before);
  const moved = () => resealTotpSecrets(during.ports, () => false);
  assert.deepEqual([await moved(), await moved()], [1, 0]);
  const after = await guarded({ secret: OTHER_SECRET }, before);
  ok(await after.finish(await after.ticket(), await after.nextCode(before.secret)));
  refused(await before.finish(await before.ticket(), await before.nextCode(before.secret)), 401, "invalid_code");
});

Deno.test("an export carries factors, and needs the same secret and host", async () => {
  const source = await enrolled({ bcryptCost: 4 });
  const key = await source.addPasskey(await source.logIn());
  const users = await source.stores.users.list({ prefix: "", after: "", limit: 9 });
  for (const { header, rows } of Object.values(EXPORT_FORMATS)) {
    await using target = await site();
    assert.equal(problemsOf(await target.import(header + rows(users))), "");
    const moved = await guarded({ bcryptCost: 4 }, { clock: source.clock, stores: target.ports });
    ok(await moved.finish(await moved.ticket(), await moved.nextCode(source.secret)));
    ok(await moved.finish(await moved.ticket(), source.recoveryCodes[0]));
    ok(await moved.usePasskey(key));
  }
  await using stranger = await site({ secret: OTHER_SECRET, issuer: "https://other.example.com" });
  const report = await stranger.import(EXPORT_FORMATS.jsonl.rows(users));
  assert.match(problemsOf(report), /^1: .*BATON_PREVIOUS_SECRET/);
  assert.match(report.notes.map(({ message }) => message).join(), /another host/);
});

Deno.test("every change of factor is mailed, however many there are", async () => {
  const { as, logIn, mails } = await enrolled();
  const session = await logIn();
  for (let n = 0; n < 7; n++) await as(session, "POST", "/me/recovery-codes");
  assert.equal((await mails()).length, 8);
});

Deno.test("a login that began with a key needs it at the second step, before the code is spent, and is bound to it", async () => {
  const baton = await guarded();
  const { secret } = await baton.addTotp(await baton.api.session());
  const [owner, thief] = [await keyHolder(baton), await keyHolder(baton)];
  const { ticket } = (await owner.call("POST", "/login", { json: { username: "alice", password: PASSWORD } })).body;
  const json = { ticket, code: await baton.nextCode(secret) };
  refused(await baton.api.post("/login/second-factor", json), 401, "invalid_proof");
  refused(await thief.call("POST", "/login/second-factor", { json }), 401, "invalid_proof");
  const tokens = ok(await owner.call("POST", "/login/second-factor", { json }));
  refused(await baton.api.refresh(tokens), 401, "invalid_proof");
  ok(await owner.refresh(tokens));
});

Deno.test("the secret of a login that began with a key is given only with that key", async () => {
  const baton = await guarded({ requireMfa: "all" });
  await baton.api.signup("alice");
  const bind = await crypto.subtle.generateKey("Ed25519", false, ["sign"]);
  const client = createClient({
    url: "http://localhost:8000",
    bind,
    clock: baton.clock,
    fetch: baton.baton.routes.request,
  });
  const { ticket } = await client.login("alice", PASSWORD).catch((error) => error);
  refused(await baton.api.post("/login/totp", { ticket }), 401, "invalid_proof");
  await client.finishLogin({ ticket, code: await baton.nextCode((await client.setUpTotp(ticket)).secret) });
  assert.equal((await client.getUser()).username, "alice");
});
