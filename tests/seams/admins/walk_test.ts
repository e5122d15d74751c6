import assert from "node:assert/strict";
import { createUser } from "../../../src/application/accounts/create_user.ts";
import { isUnaccepted, type User } from "../../../src/domain/accounts/user.ts";
import { operator } from "../../../src/domain/caller.ts";
import { ADA, tokenIn } from "../../features/mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { administered } from "./support.ts";

const SEEDS = Deno.env.get("BATON_TEST_ALL") ? 300 : 25;

/** Two admins work from pages that they seldom reload, while the user acts too. Gives what the pages have said. */
async function walk(seed: number) {
  const site = await administered({ rateLimit: seed % 2 ? "on" : "off" });
  const pick = <Value>(values: readonly Value[]) => {
    seed = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    return values[(seed >>> 8) % values.length];
  };
  const facts = async () => {
    const { username, name, email, emailVerified, claims, roles, enabled } = await site.ada();
    return { username, name, email, emailVerified, claims, roles: roles.toSorted(), enabled };
  };
  const [said, namesakes] = [new Set<string>(), [] as User[]];
  let invitation: { token: string; to: string } | undefined = { token: await site.link(), to: ADA };

  async function userActs(step: number) {
    const ada = await site.ada();
    if (!ada.enabled) return;
    if (isUnaccepted(ada)) {
      if (invitation?.to === ada.email) ok(await site.reset(invitation.token, PASSWORD), 204);
      return;
    }
    const edit = pick([{ name: `Own ${step}` }, { username: `own${step}` }, { email: `own${step}@example.com` }]);
    await site.patchOwn(ok(await site.api.login(ada.username)), { ...edit, password: PASSWORD });
    for (const mail of await site.mails()) if (/verify\?token/.test(mail.text)) await site.verify(tokenIn(mail));
    if (edit.username) {
      namesakes.push(await createUser(site.ports, { username: ada.username, caller: operator("cli") }));
    }
  }

  async function adminActs(tab: typeof site.root, step: number) {
    const [before, ticked, role] = [await facts(), tab.values("/roles", "roles"), pick(["admin", "editor", "user"])];
    const [email, isTicked] = [`set${step}@example.com`, pick([true, false])];
    const without = (roles: string[]) => roles.filter((one) => one !== role);
    const actions: [path: string, typed: Record<string, string | string[] | undefined>, wanted: object][] = [
      ["/details", { name: `Set ${step}` }, { name: `Set ${step}` }],
      ["/details", { claims: `{"step": ${step}}` }, { claims: { step } }],
      ["/details", { newUsername: `set${step}` }, { username: `set${step}` }],
      ["/details", { email, emailVerified: isTicked ? "true" : undefined }, { email, emailVerified: isTicked }],
      ticked.includes(role)
        ? ["/roles", { roles: without(ticked) }, { roles: without(before.roles) }]
        : ["/roles", { roles: [...ticked, role] }, { roles: [...without(before.roles), role].sort() }],
      ["/disable", {}, { enabled: false }],
      ["/enable", {}, { enabled: true }],
      ["/invite", {}, {}],
    ];
    const [path, typed, wanted] = pick(actions.filter(([path]) => tab.form(path)));
    const { status, text } = await tab.send(path, typed);
    const mails = (await site.mails()).filter(({ text }) => text.includes("token="));
    const isSaved = text.includes("Saved.");
    assert.ok(status < 500);
    assert.deepEqual(
      await facts(),
      { ...before, ...isSaved && wanted },
      `${path} changes what was edited, if it says so`,
    );
    assert.equal(mails.length, Number(text.includes("on its way")), "a mail is sent if the page says so");
    if (mails[0]?.subject.includes("invited")) invitation = { token: tokenIn(mails[0]), to: mails[0].to };
    if (status === 412) {
      const [name, value] = Object.entries(typed)[0];
      assert.equal(
        tab.values(path, name)[0].replace(/\s/g, ""),
        String(value).replace(/\s/g, ""),
        "what was typed is kept",
      );
    }
    said.add(/Saved|meanwhile|No invitation/.exec(text)?.[0] ?? "");
    if (!isSaved) await tab.open(site.path);
  }

  for (let step = 0; step < 25; step++) {
    const tab = pick([site.root, site.second, site.root, site.second, undefined]);
    if (!tab) await userActs(step);
    else if (pick([true, false, false, false])) await tab.open(site.path);
    else await adminActs(tab, step);
  }
  await userActs(99);
  assert.match((await site.root.send("/delete")).text, /The user is deleted/);
  assert.equal(await site.ada(), null);
  assert.equal((await site.second.send("/delete")).status, 404);
  for (const user of namesakes) assert.deepEqual(await site.stores.users.findById(user.id), user);
  return said;
}

Deno.test("two admins and a user undo nothing of each other's, and every page tells the truth", async () => {
  const said = new Set<string>();
  for (let seed = 0; seed < SEEDS; seed++) {
    for (const one of await walk(seed).catch((cause) => Promise.reject(new Error(`seed ${seed}`, { cause })))) {
      said.add(one);
    }
  }
  assert.deepEqual(["Saved", "meanwhile", "No invitation"].filter((one) => !said.has(one)), []);
});
