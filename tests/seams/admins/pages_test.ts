import assert from "node:assert/strict";
import { Undeliverable } from "../../../src/domain/outbox/message.ts";
import { addApp } from "../../features/apps/support.ts";
import { ADA } from "../../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY, MINUTE } from "../../support/instance.ts";
import { administered } from "./support.ts";

Deno.test("a clash saves nothing, says what the field holds now, and the next save goes through", async () => {
  const { root, second, ada } = await administered();
  await second.send("/details", { name: "Second's", claims: '{"a": 1}' });
  const clash = await root.send("/details", { name: "Root's", newUsername: "lovelace" });
  assert.deepEqual([clash.status, (await ada()).username], [412, "ada"]);
  assert.match(clash.text, /meanwhile become: Second's/);
  await root.send("/details");
  assert.partialDeepStrictEqual(await ada(), { name: "Root's", username: "lovelace", claims: { a: 1 } });
});

Deno.test("a tick on an old page does not confirm an address that has been set since", async () => {
  const { root, second, ada } = await administered();
  await second.send("/details", { email: "other@example.com" });
  assert.equal((await root.send("/details", { emailVerified: "true" })).status, 412);
  assert.partialDeepStrictEqual(await ada(), { email: "other@example.com", emailVerified: false });
});

Deno.test("an invitation outlasts a lost role and a spell of being disabled, by mail or by link", async () => {
  const { root, link, reset, call, clock, path } = await administered();
  const tokens = [await link(), ok(await call("POST", "/users/ada/reset-link")).token];
  await root.send("/roles", { roles: "user" });
  assert.match((await root.send("/disable")).text, /not accepted yet.\s+The link works only while/);
  for (const token of tokens) refused(await reset(token), 400, "invalid_reset_token");
  await root.send("/enable");
  assert.equal((await root.open(`/account/reset?token=${tokens[1]}`)).status, 200);
  clock.advance(6 * DAY);
  ok(await reset(tokens[0]), 204);
  assert.match((await root.open(path)).text, /and has accepted/);
});

Deno.test("an invitation past the limits on mail is refused, and not claimed", async () => {
  const { root, mails } = await administered();
  for (let count = 1; count < 5; count++) assert.match((await root.send("/invite")).text, /on its way/);
  assert.match((await root.send("/invite")).text, /Too many mails/);
  assert.equal((await mails()).length, 5);
  await root.open("/account/admin/new");
  const { text, html } = await root.send("/new", { newUsername: "again", email: "ada+2@example.com" });
  assert.deepEqual([/No mail was sent/.test(text), /reset\?token=/.test(html), await mails()], [true, true, []]);
});

Deno.test("an admin is asked before they disable, delete or demote themselves", async () => {
  const { root, stores } = await administered();
  const own = async () => (await stores.users.findByKey("root"))!;
  for (const action of ["/disable", "/delete"]) {
    await root.open("/account/admin/users/root");
    assert.match((await root.send(action)).text, /This is your own account/);
  }
  await root.open("/account/admin/users/root");
  assert.match((await root.send("/roles", { roles: "user" })).text, /your own rights/);
  assert.partialDeepStrictEqual(await own(), { enabled: true, roles: ["admin"] });
  await root.send("/roles", { resigns: "true" });
  assert.deepEqual((await own()).roles, ["user"]);
});

Deno.test("a lock-out by name or by address shows on the user's page, whose button ends it", async () => {
  const { root, api, link, reset, path } = await administered();
  ok(await reset(await link(), PASSWORD), 204);
  for (const name of ["ada", ADA]) {
    for (let tries = 0; tries < 10; tries++) {
      assert.doesNotMatch((await root.open(path)).text, /Locked out/);
      await api.login(name, "wrong", { from: "198.51.100.7" });
    }
    refused(await api.login(name, PASSWORD, { from: "198.51.100.7" }), 429, "rate_limited");
    assert.match((await root.open(path)).text, /Locked out .* 15 minutes/);
    await root.send("/unlock");
    ok(await api.login(name, PASSWORD, { from: "198.51.100.7" }));
  }
});

Deno.test("mail that has failed is on its user's page with the server's reason, until it has gone", async () => {
  let isDown = true;
  const { root, flush, path, clock, askReset } = await administered({
    sendMail: () => isDown ? Promise.reject(new Error("451 <b>mailbox</b> busy")) : undefined,
  });
  await askReset("ada");
  await flush();
  const { html } = await root.open(path);
  assert.equal(html.match(/451 &lt;b&gt;mailbox/g)?.length, 2);
  assert.match((await root.open("/account/admin")).text, /2 waiting to be sent/);
  isDown = false;
  clock.advance(MINUTE);
  await flush();
  assert.doesNotMatch((await root.open(path)).html, /has not arrived/);
});

Deno.test("a mail that was given up leaves its user's page once a later one has arrived", async () => {
  let isDown = true;
  const { root, flush, path, clock, askReset } = await administered({
    sendMail: () => isDown ? Promise.reject(new Undeliverable("550 no such mailbox")) : undefined,
  });
  await flush();
  clock.advance(MINUTE);
  assert.match((await root.open(path)).html, /550 no such mailbox/);
  isDown = false;
  await askReset("ada");
  await flush();
  assert.doesNotMatch((await root.open(path)).html, /550 no such mailbox/);
});

Deno.test("baton:read sees every admin's page and route, is offered no change and can make none", async () => {
  const site = await administered();
  const [{ api, path, staff }, app] = [site, await addApp(site)];
  const support = await staff("support", "support");
  for (
    const page of [
      "/account/admin",
      "/account/admin/audit",
      path,
      "/account/admin/apps",
      `/account/admin/apps/${app.clientId}`,
    ]
  ) {
    const { status, forms, links, html } = await support.open(page);
    assert.deepEqual([status, forms, html.match(/type="submit"/g)!.length <= 2], [200, [], true], page);
    for (const link of links) assert.equal((await support.open(link)).status, 200, link.href);
  }
  const { accessToken: token } = ok(await api.login("support"));
  const routes = Object.entries<object>(ok(await api.get("/openapi.json")).paths).filter(([path]) =>
    path.includes("/admin")
  );
  assert.ok(routes.length > 30);
  for (const [pattern, item] of routes) {
    for (const method of Object.keys(item).map((name) => name.toUpperCase())) {
      const url = pattern.replace("{username}", "ada").replace("{client}", "Wiki").replace(/\{\w+\}/, "x");
      const { status } = await api.call(method, url, { token });
      if (method !== "GET") assert.equal(status, 403, `${method} ${url}`);
      else if (url.startsWith("/admin")) assert.equal(status, 200, url);
    }
  }
});

Deno.test("the first page counts users, and logins, failures and thefts by day", async () => {
  const { root, api, clock } = await administered();
  const stolen = await api.session("eve");
  await api.refresh(stolen);
  clock.advance(DAY);
  await api.refresh(stolen);
  await api.login("eve", "wrong");
  const { text, html } = await root.open("/account/admin");
  assert.match(text, /Accounts\n4\nLogins\n3\nFailed logins\n1\nThefts caught\n1/);
  assert.match(html, /: 3 logins, 0 failed; [^;]*: 0 logins, 1 failed"/);
});

Deno.test("an app's old page writes only what was edited, splits URIs at commas, and offers a public app no secret's rights", async () => {
  const site = await administered();
  const { root, second, call } = site;
  const { clientId } = await addApp(site, { public: true });
  for (const tab of [root, second]) await tab.open(`/account/admin/apps/${clientId}`);
  assert.doesNotMatch(root.page.text, /tokens for itself/);
  await second.send(clientId, { roles: "admin", name: "Second's" });
  await root.send(clientId, { redirectUris: "https://a.test/x?a=1,2,https://b.test/, https://c.test/," });
  assert.partialDeepStrictEqual(ok(await call("GET", `/clients/${clientId}`)), {
    roles: ["admin"],
    clientCredentials: false,
    redirectUris: ["https://a.test/x?a=1,2", "https://b.test/", "https://c.test/"],
  });
  assert.equal((await second.send(clientId, { redirectUris: "https://d.test/" })).status, 412);
  assert.deepEqual(second.values(clientId, "redirectUris"), ["https://d.test/"]);
});
