import assert from "node:assert/strict";
import { authenticator } from "../features/factors/authenticator.ts";
import { AS_ADMIN } from "../features/mail/support.ts";
import { CORP, withProviders } from "../features/outside/support.ts";
import { ok, PASSWORD, refused, type Reply } from "../support/api.ts";
import { Visitor } from "../support/visitor.ts";

const PROVIDERS = { corp: { issuer: CORP } };

async function adaWithLink() {
  const baton = await withProviders(PROVIDERS);
  const session = await baton.verified();
  const visitor = new Visitor(baton.api);
  await visitor.logIn("ada");
  await baton.linkTo(visitor);
  const stored = async () => (await baton.stores.users.findByKey("ada"))!;
  const subjects = async () => (await baton.mails()).map(({ subject }) => subject);
  assert.deepEqual(await subjects(), ["The ways to log in to your Baton account were changed"]);
  return { ...baton, session, visitor, stored, subjects };
}

Deno.test("removing the password mails just that, and is no change of the second factors", async () => {
  const { as, session, stored, subjects, stores } = await adaWithLink();
  ok(await as(session, "DELETE", "/me/password"), 204);
  assert.deepEqual(await subjects(), ["The password of your Baton account was removed"]);
  assert.equal((await stored()).factors.version, 0);
  const records = await stores.audit.list({ type: "password_changed", limit: 9 });
  assert.deepEqual(records.map(({ actor, detail }) => [actor, detail]), [["ada", "removed"]]);
});

Deno.test("unlinking an account mails just that, and is no change of the second factors", async () => {
  const { visitor, stored, subjects } = await adaWithLink();
  await visitor.go("/account/links/corp/remove", {});
  assert.deepEqual(await subjects(), ["The ways to log in to your Baton account were changed"]);
  assert.equal((await stored()).factors.version, 0);
});

Deno.test("a half-finished login dies when a way in is removed, even if that is added again", async () => {
  const { api, session, addTotp, enter, finish, nextCode, linkTo } = await adaWithLink();
  const { secret } = await addTotp(session);
  const ticketOf = ({ text }: Reply) => /name="ticket" value="(.*?)"/.exec(text)![1];
  const early = ticketOf((await enter()).page);

  ok(await api.call("DELETE", "/admin/users/ada/links/corp", AS_ADMIN), 204);
  const visitor = new Visitor(api);
  await visitor.submit(await visitor.logIn("ada"), { code: await nextCode(secret) });
  await linkTo(visitor);
  refused(await finish(early, await nextCode(secret)), 401, "invalid_ticket");
  ok(await api.refresh(ok(await finish(ticketOf((await enter()).page), await nextCode(secret)))));
});

Deno.test("a set-up that was begun with the password cannot finish once that is removed", async () => {
  const { as, session, enter, nextCode } = await adaWithLink();
  const other = { accessToken: (await enter()).visitor.cookies.get("baton_access")!, refreshToken: "" };
  const { secret } = ok(await as(other, "POST", "/me/totp", { password: PASSWORD }));
  const credential = authenticator().create(ok(await as(other, "POST", "/me/passkey/options", { password: PASSWORD })));
  ok(await as(session, "DELETE", "/me/password"), 204);
  refused(await as(other, "POST", "/me/totp/confirm", { code: await nextCode(secret) }), 404, "not_found");
  refused(await as(other, "POST", "/me/passkeys", { credential }), 401, "invalid_passkey");
});
