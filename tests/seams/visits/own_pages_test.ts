import assert from "node:assert/strict";
import { addApp, answerOf } from "../../features/apps/support.ts";
import { ADA, AS_ADMIN, mailing } from "../../features/mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { MINUTE } from "../../support/instance.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";

const SHOP = "https://shop.test";
const pageUrls = Object.fromEntries(
  ["login", "signup", "verify", "reset", "invitation"].map((name) => [name, `${SHOP}/${name}?v=1`]),
);
const shown = (url) => [url.origin + url.pathname, url.searchParams.get("return_to")];

Deno.test("mailed links lead to the product's pages, with an allowed destination kept", async () => {
  const { api, mails, verify } = await mailing({ pageUrls });
  const next = async () => new URL((await mails()).at(-1).link);
  await api.post("/signup", { username: "ada", email: ADA, password: PASSWORD, returnTo: `${SHOP}/cart` });
  const link = await next();
  assert.deepEqual([shown(link), link.searchParams.get("v")], [[`${SHOP}/verify`, `${SHOP}/cart`], "1"]);
  ok(await verify(link.searchParams.get("token")), 204);
  await api.post("/password-reset/request", { username: ADA, returnTo: "https://evil.test/" });
  assert.deepEqual(shown(await next()), [`${SHOP}/reset`, null]);
  await api.post("/admin/users", { username: "bob", email: "bob@example.com" }, AS_ADMIN);
  assert.deepEqual(shown(await next()), [`${SHOP}/invitation`, null]);
});

Deno.test("a login for a page or an app leads to the product's page and back, but consent and fresh proof stay Baton's", async () => {
  const baton = await mailing({ pageUrls });
  const [visitor, app] = [new Visitor(baton.api), await addApp(baton, { public: true })];
  assert.deepEqual(shown((await visitor.go("/account/signup?return_to=https://evil.test/")).url), [
    `${SHOP}/signup`,
    null,
  ]);
  assert.deepEqual(shown((await visitor.go("/account/admin")).url), [
    `${SHOP}/login`,
    "http://localhost:8000/account/admin",
  ]);

  const { url } = await visitor.go(app.url({ login_hint: "alice", ui_locales: "ko" }));
  assert.deepEqual([url.pathname, url.searchParams.get("login_hint"), url.searchParams.get("ui_locales")], [
    "/login",
    "alice",
    "ko",
  ]);
  await visitor.logIn();
  const consent = await visitor.go(
    `/account/login?${new URLSearchParams({ entered: "true", return_to: shown(url)[1] })}`,
  );
  assert.match(headingOf(consent), /Wiki/);
  assert.ok(answerOf(await visitor.submit(consent, { answer: "allow" })).code);

  baton.clock.advance(6 * MINUTE);
  for (const page of [await visitor.go("/account/end-sessions", {}), await visitor.go(app.url({ prompt: "login" }))]) {
    assert.deepEqual([page.status, page.url.pathname], [200, "/account/login"]);
  }
});

Deno.test("a page's URL that is wrong is named at start-up", async () => {
  await assert.rejects(mailing({ pageUrls: { logon: SHOP } }), /BATON_PAGE_URLS has logon, and takes only login/);
  await assert.rejects(mailing({ pageUrls: { login: "/login" } }), /must give login a whole http or https URL/);
});

Deno.test("browsers are told that the product's pages may use passkeys, and no other origin", async () => {
  const allowedOrigins = ["https://other.test"];
  const ask = async (options) => (await mailing({ allowedOrigins, ...options })).api.get("/.well-known/webauthn");
  assert.deepEqual([ok(await ask({ pageUrls })), ok(await ask({}))], [{ origins: [SHOP] }, { origins: [] }]);
});
