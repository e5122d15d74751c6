import assert from "node:assert/strict";
import { SignJWT } from "jose";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { both, jarOf, NAVIGATION, ok, refused } from "../../support/api.ts";
import { instance, MINUTE } from "../../support/instance.ts";

const APP = "https://app.example.com";
const FORWARDED = {
  "X-Forwarded-Proto": "https",
  "X-Forwarded-Host": "app.example.com",
  "X-Forwarded-Uri": "//a?b=%26",
};

/** Strict rotation, so that a token spent by mistake shows. */
async function setUp(options: SettingOptions = { refreshGrace: 0 }) {
  const baton = await instance({ allowedOrigins: [APP], ...options });
  const ask = (headers: Record<string, string>, token?: string) =>
    baton.api.get("/verify?redirect=true", { token, headers: { ...FORWARDED, ...headers } });
  return { ...baton, ask, jar: await baton.api.cookieSession() };
}

Deno.test("with redirect=true, a token is spent only where a redirect can bring the new one back", async () => {
  const { api, ask, clock, jar } = await setUp();
  const tokens = await api.session();
  clock.advance(15 * MINUTE);
  refused(await ask(both(tokens).headers!, tokens.accessToken), 401, "token_expired");
  refused(await ask({ ...jar, "Sec-WebSocket-Version": "13" }), 401, "token_expired");
  for (const host of ["evil.test", "app.example.com@evil.test", "app.example.com:1", ""]) {
    const reply = await ask({ ...jar, "X-Forwarded-Host": host });
    assert.match(refused(reply, 400, "invalid_request").detail, /X-Forwarded/);
    assert.equal((await ask({ ...NAVIGATION, "X-Forwarded-Host": host })).headers.get("Location"), null);
  }
  ok(await api.refresh(tokens));
  const renewal = await ask(jar);
  assert.deepEqual([renewal.status, renewal.headers.get("Location")], [307, `${APP}//a?b=%26`]);
  ok(await ask(jarOf(renewal)));
});

Deno.test("a page's many calls to one URL are not taken for a loop", async () => {
  const { ask, clock, jar } = await setUp({});
  clock.advance(15 * MINUTE);
  assert.deepEqual(new Set(await atOnce(30, async () => (await ask(jar)).status)), new Set([307, 200]));
});

Deno.test("a bearer token that is not Baton's leaves the decision to the cookies, and one that is does not", async () => {
  const { api, jar } = await setUp();
  const foreign = await new SignJWT({ iss: APP }).setProtectedHeader({ alg: "HS256", kid: "theirs" }).sign(
    new Uint8Array(32),
  );
  for (const token of ["opaque", foreign]) {
    assert.equal((await api.get("/verify", { token, headers: jar })).headers.get("X-Username"), "alice");
    refused(
      await api.post("/verify", {}, { token, headers: { ...jar, Origin: "https://evil.test" } }),
      403,
      "cross_site_request",
    );
    refused(await api.get("/verify", { token: "opaque" }), 401, "invalid_token");
  }
  const ended = await api.session("bob");
  await api.logout(ended);
  refused(await api.get("/verify", { token: ended.accessToken, headers: jar }), 401, "token_revoked");
  refused(await api.get("/me", { token: "opaque", headers: jar }), 401, "invalid_token");
});

Deno.test("a preflight passes only for a proxy that is known to state the method", async () => {
  const { api, ask } = await setUp();
  const headers = { "Origin": APP, "Access-Control-Request-Method": "PUT", "X-Forwarded-Method": "OPTIONS" };
  const elsewhere = { ...headers, "X-Forwarded-Host": "localhost:8000" };
  const { status, headers: identity } = await ask(elsewhere);
  assert.deepEqual([status, identity.get("X-User-Id")], [200, ""]);
  for (
    const unreal of [headers, { ...headers, Origin: "http://localhost:8000" }, {
      ...elsewhere,
      "X-Forwarded-Uri": "/?redirect=true",
    }]
  ) {
    refused(await ask(unreal), 401, "missing_token");
  }
  refused(await api.get("/verify", { headers }), 401, "missing_token");
  refused(
    await api.get("/verify/a", { headers: { ...headers, "X-Verify-Options": "redirect=true" } }),
    401,
    "missing_token",
  );
});

Deno.test("under /verify/ the query is the visitor's, and Baton's own comes in a header", async () => {
  const { api, jar } = await setUp();
  ok(await api.get("/verify/a?permission=x", { headers: jar }));
  refused(await api.get("/verify/a", { headers: { ...jar, "X-Verify-Options": "permission=x" } }), 403, "forbidden");
  refused(await api.get("/verify/?permission=x", { headers: { ...jar, ...FORWARDED } }), 400, "invalid_request");
  ok(await api.get("/verify?redirect=/home&renew=1&renew=2", { headers: jar }));
});
