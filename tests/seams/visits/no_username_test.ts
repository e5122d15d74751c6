import assert from "node:assert/strict";
import { ADA, AS_ADMIN } from "../../features/mail/support.ts";
import { ok, PASSWORD } from "../../support/api.ts";
import { Visitor } from "../../support/visitor.ts";
import { visiting } from "./support.ts";

Deno.test("where people log in by address, no page, mail or authenticator label asks for or shows a username", async () => {
  const site = await visiting({ loginBy: "email", mailLogin: "on" });
  const { api } = site;
  await site.add(ADA, { roles: ["admin"] });
  const [leaver] = [
    await site.add("gone@example.com"),
    await api.post("/admin/users", { email: "cy@example.com" }, AS_ADMIN),
  ];
  const session = ok(await api.login(ADA));
  const shown = { totp: ok(await site.as(session, "POST", "/me/totp", { password: PASSWORD })).uri };
  shown.passkey = JSON.stringify(ok(await site.as(session, "POST", "/me/passkey/options")).user);
  await site.patchOwn(session, { email: "new@example.com", password: PASSWORD });
  await api.login(ADA, "a wrong password");
  await api.call("DELETE", `/admin/users/id:${leaver.id}`, { token: session.accessToken });
  await site.askReset(ADA);
  const mails = await site.mails();
  for (const { type, subject, text } of mails) shown[type] = subject + text;

  const [stranger, admin] = [new Visitor(api), new Visitor(api)];
  await admin.go("/account/login", { email: ADA, password: PASSWORD });
  const starts = [
    "/account/login",
    ...mails.flatMap(({ link }) => link ?? []),
    site.apps[1].url({ scope: "openid profile" }),
    "/account",
  ];
  for (const [who, visitor] of Object.entries({ stranger, admin })) {
    const urls = new Set(starts);
    for (const url of urls) {
      const { text } = await visitor.go(url);
      // A field's `autocomplete` and a link's query are not shown.
      shown[`${who} ${url}`] = text.replace(/ (autocomplete|href|action|name|id|for)="[^"]*"/g, "");
      const targets = [...text.matchAll(/(?:href|action)="(\/account[^"#]*)"/g)].map(([, path]) =>
        path.replaceAll("&amp;", "&")
      );
      for (const path of targets) if (!/return_to|corp|assets/.test(path)) urls.add(path);
    }
  }
  assert.ok(Object.keys(shown).length > 50 && Object.keys(shown).some((name) => name.includes("/admin/audit")));
  const found = Object.entries(shown).flatMap(([name, text]) => {
    const match = /.{0,60}(user ?name|user-[\da-f]{20}).{0,40}/i.exec(text);
    return match ? `${name}: ${match[0]}` : [];
  });
  assert.deepEqual(found, []);
});
