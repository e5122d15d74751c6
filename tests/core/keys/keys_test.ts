import assert from "node:assert/strict";
import { base64url, decodeProtectedHeader } from "jose";
import { JoseKeyVault } from "../../../src/adapters/jose/key_vault.ts";
import { listKeys, resetKeys, revokeKey, rotateKey } from "../../../src/application/keys/manage_keys.ts";
import { operator } from "../../../src/domain/caller.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { both, ok, refused, type Tokens, tokensOn } from "../../support/api.ts";
import { coreInstance, DAY, type Instance, intercepted, MINUTE, SECOND } from "../../support/instance.ts";
import { SECRET } from "../../support/service.ts";

const CLI = operator("cli");
const NEW_SECRET = "another secret, also of thirty-two characters";
const kidOf = ({ accessToken }: Tokens) => decodeProtectedHeader(accessToken).kid!;
const published = async ({ api }: Instance) =>
  ok(await api.get("/.well-known/jwks.json")).keys.map(({ kid }: { kid: string }) => kid);

Deno.test("a rotated key is published before it signs, and the old one until its tokens have expired", async () => {
  const a = await coreInstance();
  const b = await coreInstance({}, a);
  const first = await a.api.session();
  const { id } = await rotateKey(a.ports, CLI);

  a.clock.advance(SECOND);
  assert.deepEqual(await published(b), [kidOf(first), id]);
  a.clock.advance(58 * SECOND);
  const lastByOld = ok(await b.api.refresh(first));
  assert.equal(kidOf(lastByOld), kidOf(first));
  a.clock.advance(SECOND);
  const byNew = await b.api.session();
  assert.equal(kidOf(byNew), id);
  ok(await a.api.me(byNew));

  a.clock.advance(15 * MINUTE - 2 * SECOND);
  assert.deepEqual(await published(a), [kidOf(first), id]);
  ok(await a.api.me(lastByOld));
  a.clock.advance(DAY);
  assert.deepEqual(await published(a), [id]);
  assert.equal(kidOf(tokensOn(await a.api.get("/me", both(lastByOld)))), id);
});

Deno.test("a revoked key stops on every instance, and clients recover by refreshing", async () => {
  const a = await coreInstance();
  const b = await coreInstance({}, a);
  const tokens = await a.api.session();
  ok(await b.api.me(tokens));
  await revokeKey(a.ports, kidOf(tokens), CLI);
  refused(await a.api.me(tokens), 401, "invalid_token");
  a.clock.advance(SECOND + 1);
  refused(await b.api.me(tokens), 401, "invalid_token");
  const logout = await b.api.logout(tokens);
  refused(logout, 401, "invalid_token");
  assert.match(logout.body.detail, /key .* was revoked/);

  const fresh = ok(await b.api.refresh(tokens));
  ok(await a.api.me(fresh));
  assert.deepEqual(await published(b), [kidOf(fresh)]);
  a.clock.advance(2 * DAY);
  refused(await b.api.me(tokens), 401, "invalid_token");
  await assert.rejects(revokeKey(a.ports, "nope", CLI), { code: "not_found" });
});

Deno.test("revoking a key that has not signed yet leaves the present one in charge", async () => {
  const { ports, clock } = await coreInstance();
  await revokeKey(ports, (await rotateKey(ports, CLI)).id, CLI);
  clock.advance(DAY);
  assert.deepEqual((await listKeys(ports)).map(({ state }) => state), ["active", "revoked"]);
});

Deno.test("changing the algorithm is one rotation, however many instances start", async () => {
  const old = await coreInstance();
  const tokens = await old.api.session();
  const [a] = await atOnce(3, () => coreInstance({ signingAlg: "ES256" }, old));
  assert.deepEqual((await listKeys(a.ports)).map((key) => [key.algorithm, key.state]), [["EdDSA", "active"], [
    "ES256",
    "pending",
  ]]);
  old.clock.advance(MINUTE);
  ok(await a.api.me(tokens));
  assert.equal(decodeProtectedHeader(ok(await old.api.refresh(tokens)).accessToken).alg, "ES256");
});

Deno.test("a flood of made-up key ids shares one read of the keys", async () => {
  const base = await coreInstance();
  const calls: string[] = [];
  const { api } = await coreInstance({}, {
    clock: base.clock,
    stores: intercepted(base.stores, (call) => calls.push(call)),
  });
  const [, body, signature] = (await base.api.session()).accessToken.split(".");
  calls.length = 0;
  await atOnce(200, async (i) => {
    const header = base64url.encode(JSON.stringify({ alg: "EdDSA", typ: "at+jwt", kid: `k${i}` }));
    refused(await api.me({ accessToken: `${header}.${body}.${signature}` }), 401, "invalid_token");
  });
  assert.deepEqual(calls, ["keys.list"]);
});

Deno.test("the wrong secret is refused and changes nothing", async () => {
  const right = await coreInstance();
  const before = await right.stores.keys.list();
  assert.doesNotMatch(JSON.stringify(before), /"d"/);
  await assert.rejects(
    coreInstance({ secret: NEW_SECRET, signingAlg: "ES256" }, right),
    /BATON_SECRET is not the secret/,
  );
  assert.deepEqual(await right.stores.keys.list(), before);
});

Deno.test("the previous secret carries sessions over to a new one, also in a rolling change", async () => {
  const old = await coreInstance();
  const [active, idle] = [await old.api.session(), await old.api.session()];
  const prepared = await coreInstance({ previousSecret: NEW_SECRET }, old);
  const switched = await coreInstance({ secret: NEW_SECRET, previousSecret: SECRET }, old);
  const moved = ok(await switched.api.refresh(ok(await prepared.api.refresh(ok(await switched.api.refresh(active))))));

  const finished = await coreInstance({ secret: NEW_SECRET }, old);
  ok(await finished.api.me(active));
  ok(await finished.api.refresh(moved));
  refused(await finished.api.refresh(idle), 401, "invalid_refresh_token");
});

Deno.test("a new secret and a key reset end every session, and keep the users", async () => {
  const old = await coreInstance();
  const tokens = await old.api.session();
  await resetKeys({ ...old.ports, vault: new JoseKeyVault([NEW_SECRET]) }, CLI);
  const { api } = await coreInstance({ secret: NEW_SECRET }, old);
  refused(await api.me(tokens), 401, "invalid_token");
  refused(await api.get("/me", both(tokens)), 401, "invalid_refresh_token");
  ok(await api.me(ok(await api.login("alice"))));
});
