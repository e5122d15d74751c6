import assert from "node:assert/strict";
import { AS_ADMIN } from "../features/mail/support.ts";
import { CORP, withProviders } from "../features/outside/support.ts";
import { ok, refused } from "../support/api.ts";
import { Visitor } from "../support/visitor.ts";

const PROVIDERS = { corp: { issuer: CORP }, other: { issuer: "https://other.test" } };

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

Deno.test("a half-finished login dies with the way in that it began with, and with no other", async () => {
  const { api, session, visitor, wayBack, addTotp, enter, ticket, finish, nextCode } = await adaWithLink();
  const onward = (await visitor.go("/account/links/other", {})).headers.get("Refresh")!.replace("0; url=", "");
  await visitor.go(wayBack(new URL(onward)));
  const { secret } = await addTotp(session);
  const ticketBy = async (name: string) =>
    /name="ticket" value="(.*?)"/.exec((await enter({}, { name })).page.text)![1];
  const [byCorp, byOther, byPassword] = [await ticketBy("corp"), await ticketBy("other"), await ticket("ada")];

  ok(await api.call("DELETE", "/admin/users/ada/links/corp", AS_ADMIN), 204);
  refused(await finish(byCorp, await nextCode(secret)), 401, "invalid_ticket");
  ok(await finish(byOther, await nextCode(secret)));
  ok(await finish(byPassword, await nextCode(secret)));
});
