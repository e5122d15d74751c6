import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { authenticator, FLAGS } from "./authenticator.ts";
import { guarded } from "./support.ts";

async function enrolled() {
  const baton = await guarded();
  const session = await baton.api.session();
  return { ...baton, session, key: await baton.addPasskey(session) };
}

Deno.test("a passkey is a whole login or a second factor, and shows its name and last use", async () => {
  const { api, as, usePasskey, ticket, key, clock } = await enrolled();
  assert.deepEqual([key.added.lastUsedAt, key.added.recoveryCodes.length], [null, 10]);
  assert.deepEqual(ok(await api.me(ok(await usePasskey(key)))).amr, ["hwk", "mfa"]);
  const session = ok(await usePasskey(key, { flags: FLAGS.present, userHandle: null }, await ticket()));
  assert.deepEqual(ok(await api.me(session)).amr, ["pwd", "hwk", "mfa"]);
  const [{ name, lastUsedAt }] = ok(await as(session, "GET", "/me/passkeys")).passkeys;
  assert.deepEqual([name, Date.parse(lastUsedAt)], ["Laptop", clock.now()]);
});

Deno.test("an assertion is refused for any one thing that is wrong with it", async () => {
  const { usePasskey, key } = await enrolled();
  ok(await usePasskey(key, { counter: 5 }));
  const twists = [
    { flags: FLAGS.present },
    { flags: FLAGS.verified },
    { flags: FLAGS.present | FLAGS.verified | FLAGS.backedUp },
    { origin: "http://localhost:8001" },
    { crossOrigin: true },
    { userHandle: "AAAA" },
    { userHandle: null },
    { counter: 5 },
  ];
  for (const twist of twists) refused(await usePasskey(key, { counter: 6, ...twist }), 401, "invalid_passkey");
  refused(await usePasskey(authenticator(key.id), { counter: 6 }), 401, "invalid_passkey");
  refused(await usePasskey(authenticator()), 401, "invalid_passkey");
  ok(await usePasskey(key, { counter: 6, flags: FLAGS.present | FLAGS.verified | FLAGS.syncable | FLAGS.backedUp }));
});

Deno.test("a synced passkey logs in whatever its counter says, and the reason for refusing another is logged", async () => {
  const { usePasskey, key, log } = await enrolled();
  ok(await usePasskey(key, { counter: 1 }));
  refused(await usePasskey(key, { counter: 0 }), 401, "invalid_passkey");
  assert.match(log.join("\n"), /"passkey refused".*counter value 0 was lower/);
  const flags = FLAGS.present | FLAGS.verified | FLAGS.syncable | FLAGS.backedUp;
  for (const counter of [2, 0, 7, 3]) ok(await usePasskey(key, { counter, flags }));
});

Deno.test("a challenge works once, in time, and only for what it was given for", async () => {
  const { api, key, ticket, clock, usePasskey, addPasskey } = await enrolled();
  const answer = async (ticket?: string) => key.get(ok(await api.post("/login/passkey/options", { ticket })));
  const send = (credential: object, ticket?: string) => api.post("/login/passkey", { credential, ticket });
  const credential = await answer();
  assert.deepEqual((await Promise.all([send(credential), send(credential)])).map(({ status }) => status).sort(), [
    200,
    401,
  ]);
  refused(await send(await answer(), await ticket()), 401, "invalid_passkey");
  refused(await send(await answer(await ticket())), 401, "invalid_passkey");
  refused(await send(await answer(await ticket()), await ticket()), 401, "invalid_passkey");
  refused(await usePasskey(await addPasskey(await api.session("bob")), {}, await ticket()), 401, "invalid_passkey");
  const late = await answer();
  clock.advance(DAY);
  refused(await send(late), 401, "invalid_passkey");
});

Deno.test("a credential that is someone's already, too long or unverified is not added", async () => {
  const { api, as, key, clock, usePasskey } = await enrolled();
  clock.advance(2 * MINUTE);
  const bob = await api.session("bob");
  const attempts = [[authenticator(key.id), {}], [authenticator(Buffer.alloc(1024)), {}], [authenticator(), {
    flags: FLAGS.present,
  }]] as const;
  for (const [other, twist] of attempts) {
    const credential = other.create(ok(await as(bob, "POST", "/me/passkey/options")), twist);
    refused(await as(bob, "POST", "/me/passkeys", { credential }), 401, "invalid_passkey");
  }
  assert.equal(ok(await api.me(ok(await usePasskey(key)))).username, "alice");
});

Deno.test("an attestation's certificates are never read", async () => {
  const { api, as } = await guarded();
  const session = await api.session();
  const attestation: [string, Map<string, unknown>] = ["packed", new Map([["x5c", [new Uint8Array(9)]]])];
  const credential = authenticator().create(ok(await as(session, "POST", "/me/passkey/options")), { attestation });
  ok(await as(session, "POST", "/me/passkeys", { credential }), 201);
});

Deno.test("an account can live on passkeys alone, but keeps its last way in", async () => {
  const { api, as, usePasskey, key, addPasskey } = await enrolled();
  refused(await as(await api.session("bob"), "DELETE", "/me/password"), 409, "last_way_in");
  const session = ok(await usePasskey(key));
  ok(await as(session, "DELETE", "/me/password"), 204);
  refused(await api.login("alice"), 401, "invalid_credentials");
  const other = await addPasskey(session);
  const replies = await Promise.all([key, other].map(({ added }) => as(session, "DELETE", `/me/passkeys/${added.id}`)));
  assert.equal(replies.filter(({ status }) => status === 204).length, 1);
  const [{ id }] = ok(await as(session, "GET", "/me/passkeys")).passkeys;
  refused(await as(session, "DELETE", `/me/passkeys/${id}`), 409, "last_way_in");
  const next = ok(await as(session, "POST", "/me/password", { newPassword: PASSWORD }));
  ok(await as(next, "DELETE", `/me/passkeys/${id}`), 204);
  ok(await api.login("alice"));
});

Deno.test("the host comes from the issuer, and where passkeys cannot work they are still asked for", async () => {
  const first = await enrolled();
  const headers = { "X-Forwarded-Host": "evil.test" };
  assert.equal(ok(await first.api.post("/login/passkey/options", {}, { headers })).rpId, "localhost");
  const { api, ticket, finish } = await guarded({ issuer: "http://127.0.0.1:8000" }, first);
  assert.match(refused(await api.post("/login/passkey/options", {}), 404, "not_found").detail, /BATON_ISSUER/);
  assert.deepEqual((await api.login("alice")).body.methods, ["recovery_code"]);
  ok(await finish(await ticket(), first.key.added.recoveryCodes[0]));
});

Deno.test("removing the password ends what it had opened, and does not make the account an invitee", async () => {
  const { api, as, usePasskey, key, session, ticket, finish, patch, mails } = await enrolled();
  const [half, own, other] = [await ticket(), ok(await usePasskey(key)), ok(await usePasskey(key))];
  ok(await as(own, "DELETE", "/me/password"), 204);
  refused(await api.me(session), 401, "token_revoked");
  refused(await finish(half, key.added.recoveryCodes[0]), 401, "invalid_ticket");
  for (const kept of [own, other]) ok(await api.refresh(kept));
  await patch("alice", { email: "alice@example.com" });
  assert.match((await mails())[0].text, /account\/verify/);
});

Deno.test("an admin who lives on a passkey cannot reset it away, and a refused passkey is audited", async () => {
  const { as, admin, addPasskey, usePasskey, stores } = await guarded();
  const key = await addPasskey(await admin());
  const session = ok(await usePasskey(key, { counter: 2 }));
  await as(session, "DELETE", "/me/password");
  refused(await as(session, "DELETE", "/admin/users/root/factors"), 409, "last_way_in");
  await usePasskey(key, { counter: 1 });
  assert.equal((await stores.audit.list({ limit: 1 }))[0].detail, "passkey refused");
});

Deno.test("an account with no password gets its pending address's link again by saving its profile", async () => {
  const { api, as, usePasskey, key, link } = await enrolled();
  const session = ok(await usePasskey(key));
  await as(session, "DELETE", "/me/password");
  const headers = { Cookie: `baton_access=${session.accessToken}`, Origin: "http://localhost:8000" };
  for (const _ of [1, 2]) {
    await api.call("POST", "/account/profile", { form: { newUsername: "alice", email: "alice@example.com" }, headers });
    assert.match(await link("alice@example.com"), /^bt1\./);
  }
});

Deno.test("removing a passkey ends the other sessions that it may have opened", async () => {
  const { api, as, addPasskey, usePasskey } = await guarded();
  const key = await addPasskey(await api.session());
  const [own, thief] = [ok(await usePasskey(key)), ok(await usePasskey(key))];
  ok(await as(own, "DELETE", `/me/passkeys/${key.added.id}`), 204);
  refused(await api.me(thief), 401, "token_revoked");
  ok(await api.refresh(own));
});
