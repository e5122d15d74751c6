import assert from "node:assert/strict";
import { createClient } from "baton-auth/client";
import { authenticator } from "../features/factors/authenticator.ts";
import { guarded } from "../features/factors/support.ts";
import { ADA, AS_ADMIN, NEW_PASSWORD } from "../features/mail/support.ts";
import { PASSWORD } from "../support/api.ts";
import { MINUTE } from "../support/instance.ts";
import { sleep } from "../support/process.ts";
import { documented } from "./documented.ts";

async function setUp(options = {}) {
  const baton = await guarded({ loginBy: "email", mailLogin: "on", ...options });
  const { fetch, untried } = await documented(baton);
  const network = { before: (_: Request): unknown => undefined, after: (_: Request): unknown => undefined };
  const open = () =>
    createClient({
      url: "http://localhost:8000",
      clock: baton.clock,
      async fetch(request) {
        await network.before(request);
        const response = await fetch(request);
        await network.after(request);
        return response;
      },
    });
  return { ...baton, untried, network, open, client: open() };
}

/** Puts a passkey in software behind `navigator.credentials`. */
function plugIn() {
  const key = authenticator();
  const text = (bytes) => Buffer.from(bytes).toString("base64url");
  const inBytes = ({ response, ...rest }) => ({
    ...rest,
    response: Object.fromEntries(
      Object.entries(response).map(([name, part]) => [name, Buffer.from(part, "base64url")]),
    ),
  });
  const value = {
    create: ({ publicKey: { challenge, user } }) =>
      inBytes(key.create({ challenge: text(challenge), user: { id: text(user.id) } })),
    get: ({ publicKey: { challenge } }) => inBytes(key.get({ challenge: text(challenge) })),
  };
  Object.defineProperty(navigator, "credentials", { value, configurable: true });
  return { [Symbol.dispose]: () => delete navigator.credentials };
}

Deno.test("the fetch client has every route of the OpenAPI document that a user calls, and keeps to it", async () => {
  const { client, open, link, mails, nextCode, clock, api, untried } = await setUp({
    requireMfa: "all",
    apiKeys: "on",
  });
  using _ = plugIn();
  assert.equal(await client.signup({ email: ADA, password: PASSWORD, name: "Ada" }), undefined);
  await client.verifyEmail(await link());
  const { ticket } = await client.login(ADA, PASSWORD).catch((error) => error);
  const { secret } = await client.setUpTotp(ticket);
  assert.equal((await client.finishLogin({ ticket, code: await nextCode(secret) })).recoveryCodes.length, 10);
  assert.equal((await client.getUser()).email, ADA);
  assert.equal((await client.updateProfile({ name: "Ada L." })).name, "Ada L.");
  assert.deepEqual([client.user.name, (await client.getProfile()).pendingEmail], ["Ada L.", null]);

  await client.deleteApiKey((await client.createApiKey({ name: "CI", expiresAt: new Date(clock.now() + MINUTE) })).id);
  assert.deepEqual(await client.listApiKeys(), []);

  clock.advance(6 * MINUTE);
  await assert.rejects(client.renewRecoveryCodes(), { code: "reauthentication_required" });
  const proof = async () => ({ password: PASSWORD, code: await nextCode(secret) });
  await client.renewRecoveryCodes(await proof());
  const { id } = await client.addPasskey({ name: "Laptop", ...await proof() });
  const other = open();
  await other.loginWithPasskey();
  await other.removeTotp();
  const next = await other.beginTotp({ password: PASSWORD });
  await other.confirmTotp(await nextCode(next.secret));
  assert.partialDeepStrictEqual(await other.getFactors(), { totp: true, passkeys: [{ name: "Laptop" }] });
  await other.endSession((await other.listSessions()).find(({ current }) => !current).id);
  assert.equal(await client.refresh(), null);
  await other.changePassword({ currentPassword: PASSWORD, newPassword: NEW_PASSWORD });
  await other.removePassword();
  await other.logout();

  const asked = await client.requestCode(ADA);
  const step = await client.loginWithCode({ ...asked, code: (await mails()).find(({ code }) => code).code }).catch((
    error,
  ) => error);
  await client.loginWithPasskey({ ticket: step.ticket });
  await client.removePasskey(id);
  await client.endAllSessions();
  assert.deepEqual([client.user, await client.isLoggedIn()], [null, false]);
  await client.requestPasswordReset(ADA);
  await client.resetPassword(await link(), PASSWORD);
  const last = await client.login(ADA, PASSWORD).catch((error) => error);
  await client.finishLogin({ ticket: last.ticket, code: await nextCode(next.secret) });
  await client.deleteAccount({ password: PASSWORD });

  await api.post("/admin/users", { email: ADA }, AS_ADMIN);
  await client.acceptInvitation(await link(), PASSWORD);
  // That route gives what /me/factors does.
  assert.deepEqual(untried(/^\/(signup|login|logout|refresh|me|sessions|email|password-reset)\b/), [
    "GET /me/passkeys",
  ]);
});

Deno.test("an error carries a message for each field", async () => {
  const { client } = await setUp({ termsUrl: "https://shop.test/terms" });
  const fieldsOf = (fields) =>
    client.signup({ email: ADA, password: PASSWORD, acceptTerms: true, ...fields }).catch((error) => error.fields);
  assert.deepEqual(await fieldsOf({ acceptTerms: false }), { acceptTerms: "must be true" });
  assert.match((await fieldsOf({ password: "short" })).password, /15/);
  assert.deepEqual(Object.keys(await fieldsOf({ email: "nope", name: "a\nb" })), ["email", "name"]);
});

Deno.test("the change event follows the user, once for each change, and an outage is no logout", async () => {
  const { client, add, patch, network } = await setUp();
  await add();
  const seen = [];
  client.addEventListener("change", ({ user }) => seen.push(user && (user.claims?.tier ?? user.email)));
  await Promise.all([client.getUser(), client.getUser()]);
  await client.login(ADA, PASSWORD);
  await client.refresh();
  await patch(ADA, { claims: { tier: "gold" } });
  await client.refresh();
  network.before = () => Promise.reject(new TypeError("offline"));
  await assert.rejects(client.getUser(), /offline/);
  await assert.rejects(client.refresh(), /offline/);
  network.before = () => {};
  await client.logout();
  await sleep(0);
  assert.deepEqual(seen, [null, ADA, "gold", null]);
});

Deno.test("a slow answer about the user does not undo a logout", async () => {
  const { client, add, network } = await setUp();
  await add();
  await client.login(ADA, PASSWORD);
  network.after = ({ url }) => url.endsWith("/me") && client.logout();
  assert.deepEqual([await client.getUser(), client.user], [null, null]);
});
