import assert from "node:assert/strict";
import { wholeOrganizations } from "../../../src/features/organizations/application/transfer.ts";
import { adminTab } from "../../seams/admins/support.ts";
import { PASSWORD } from "../../support/api.ts";
import { ADA } from "../mail/support.ts";
import { addressOf, withTeam } from "./support.ts";
const SEEDS = Deno.env.get("BATON_TEST_ALL") ? 200 : 12;

async function tabOf({ api }, name, path) {
  const tab = adminTab(api);
  await tab.logIn(name);
  await tab.open(`/account${path}`);
  return tab;
}

Deno.test("an old page undoes nobody's change, and says when it was too late", async () => {
  const team = await withTeam();
  const { acme, olga, rolesIn } = team;
  const [ann, max] = [await team.member("ann", ["owner"]), await team.member("max", ["admin"])];
  const [roles, main] = [await tabOf(team, "ann", `${acme}/members/${max.id}`), await tabOf(team, "ann", acme)];
  await olga.call("PUT", `${acme}/members/${max.id}`, { roles: [] });
  await roles.send(max.id, { roles: ["admin", "member"] });
  assert.equal((await rolesIn()).max, "member");

  await olga.call("PATCH", acme, { name: "Olga's" });
  const clash = await main.send("/rename", { name: "Ann's" });
  assert.deepEqual([clash.status, main.values("/rename", "name")], [412, ["Ann's"]]);
  assert.match((await main.send("/rename")).text, /Saved/);
  await olga.call("PUT", `${acme}/members/${ann.id}`, { roles: ["member"] });
  assert.match((await main.send("/invite", { email: ADA })).text, /your role here does not allow that/);
  assert.deepEqual([main.form("/invite"), main.form("/rename"), await team.mails()], [undefined, undefined, []]);

  const last = await tabOf(team, "olga", acme);
  assert.match((await last.send("/remove")).text, /this is its last/);
  await last.open("/account");
  assert.match(
    (await last.send("/delete", { confirmPassword: PASSWORD })).text,
    /last owner of the organisation “Ann(.|&#39;)s”/,
  );
});

/** Owners, a member and an admin press whatever their pages offer, which they seldom reload. */
async function walk(seed: number) {
  const team = await withTeam({ rateLimit: "off", loginBy: seed % 2 ? "email" : "username" });
  const pick = (values) => {
    seed = Math.imul(seed ^ seed >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    return values[(seed >>> 8) % values.length];
  };
  await Promise.all([team.member("ann", ["owner"]), team.member("max", ["admin"]), team.person("zed"), team.admin()]);
  const [said, homes] = [new Set(), { olga: "", ann: "", max: "", zed: "", root: "/admin" }];
  const tabs = await Promise.all(
    Object.entries(homes).map(async ([name, prefix]) => ({
      name,
      prefix,
      tab: await tabOf(team, name, prefix + team.acme),
    })),
  );
  const stateOf = async () => JSON.stringify(await Array.fromAsync(wholeOrganizations(team.ports)));

  for (let step = 0; step < 60; step++) {
    const { name, prefix, tab } = pick(tabs);
    const isOwn = (url) => /organization|join/.test(String(url));
    const [forms, links] = [
      tab.page.forms.filter(({ action }) => isOwn(action) && !action.includes("signup")),
      tab.page.links.filter(isOwn),
    ];
    const before = await stateOf();
    const form = pick([true, true, false]) && pick(forms);
    if (form) {
      const typed = {
        name: `Team ${step}`,
        email: addressOf(pick(["zed", "max", "new"])),
        user: pick(["zed", "ann", "nobody"]),
        roles: pick([["owner"], ["admin"], []]),
      };
      await tab.send(
        form.action,
        Object.fromEntries(Object.entries(typed).filter(([field]) => tab.page.html.includes(`name="${field}"`))),
      );
    } else await tab.open(pick([...links, `/account${prefix}/organizations`]));
    const { status, text, links: onward } = tab.page;
    const where = `step ${step}, ${name}: ${form?.action} ${text.slice(0, 200)}`;
    assert.ok(status < 500 && onward.length > 0, where);
    const notice =
      /Nothing was (changed|saved)|Saved|on its way|is removed|have left|have joined|is deleted|is created|withdrawn\.|is its last/
        .exec(text)?.[0];
    said.add(notice);
    if (/Nothing/.test(notice) || status >= 400 || !form) assert.equal(await stateOf(), before, where);
    if (/removed|left|deleted|created/.test(notice)) assert.notEqual(await stateOf(), before, where);
    for (const { members } of JSON.parse(await stateOf())) {
      assert.ok(members.some(({ roles }) => roles.includes("owner")), where);
    }
    const mails = await team.mails();
    assert.equal(mails.length, Number(notice === "on its way"), where);
    for (const { to, link } of mails) await tabs.find((one) => addressOf(one.name) === to)?.tab.open(link);
  }
  return said;
}

Deno.test("in a seeded walk of several people over an organisation's pages, every page tells the truth", async () => {
  const said = new Set();
  for (let seed = 0; seed < SEEDS; seed++) {
    for (const one of await walk(seed).catch((cause) => Promise.reject(new Error(`seed ${seed}`, { cause })))) {
      said.add(one);
    }
  }
  assert.deepEqual(
    ["Nothing was changed", "Saved", "on its way", "have left", "have joined", "is deleted"].filter((one) =>
      !said.has(one)
    ),
    [],
  );
});

Deno.test("every way off an invitation's page leads back to it, and to the app", async () => {
  const [app, team] = ["https://app.test/teams/1", await withTeam({ allowedOrigins: ["https://app.test"] })];
  const { api, olga, acme } = team;
  const elsewhere = { email: ADA, returnTo: "https://elsewhere.test/" };
  assert.equal((await olga.call("POST", `${acme}/invitations`, elsewhere)).body.errors[0].field, "returnTo");
  await api.post("/signup", { username: "ada", password: PASSWORD, email: ADA });
  await team.mails();
  const link = `/account/join?token=${await team.invite(ADA, { returnTo: app })}`;
  const tab = adminTab(api);
  assert.match((await tab.open(link)).text, /An account has this address, but has not confirmed it/);
  const linksOf = ({ links }) => links.map((url) => String(url).replace("http://localhost:8000", ""));
  const login = linksOf(tab.page).find((url) => url.includes("/login"));
  assert.ok(!login.includes("login_hint") && linksOf(await tab.open(login)).includes(link));
  assert.equal((await api.get(login.replace("/login", "/signup"))).headers.get("Location"), link);

  await api.post("/invitations/accept", { token: link.split("=")[1] }, {
    token: (await api.login("ada")).body.accessToken,
  });
  await tab.logIn("ada");
  assert.ok(linksOf(await tab.open(link)).includes(app));
  const back = `return_to=${encodeURIComponent(app)}`;
  assert.ok(linksOf(await tab.open(`/account${acme}?${back}`)).includes(`/account/login?${back}`));
  await olga.call("DELETE", acme);
  const gone = await tab.open(`/account${acme}`);
  assert.deepEqual([gone.status, linksOf(gone).includes("/account/organizations")], [404, true]);
});
