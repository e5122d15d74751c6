import type { Page } from "playwright-core";
import { PASSWORD } from "../../support/api.ts";
import assert from "node:assert/strict";
import {
  assertUsable,
  complaintsOf,
  follow,
  heading,
  logIn,
  press,
  serveOn,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { freePort } from "../../support/process.ts";
import { linkIn } from "../../support/mail.ts";
import { testWith } from "../../support/programs.ts";

const TEXTS = {
  en: (await import("../../../src/features/organizations/adapters/texts/en.ts")).default.organizations,
  ko: (await import("../../../src/features/organizations/adapters/texts/ko.ts")).default.organizations,
};
const NAME = "Acme <b>Worldwide</b> Holdings_and_a_name_too_long_for_a_phone";

for (const [locale, text] of Object.entries(TEXTS)) {
  testWith(["chromium"], `a team is founded on a phone, and its newcomer arrives at the app (${locale})`, async () => {
    const mails = [];
    await using app = serveOn(freePort(), () => new Response("The app"));
    await using site = await startSite({
      organizations: "users",
      signup: "invited",
      appUrl: app.url,
      sendMail: (mail) => void mails.push(mail),
    });
    await using browser = await startBrowser();
    await site.baton.createUser({ username: "olga", password: PASSWORD, roles: ["admin"] });
    const open = () => browser.open({ locale, viewport: { width: 360, height: 740 } });
    const [olga, max] = [await open(), await open()];
    const complaints = [complaintsOf(olga), complaintsOf(max)];
    async function shows(page: Page, title: string) {
      assert.equal(await heading(page), title);
      await assertUsable(page);
    }

    await olga.goto(`${site.url}/account/organizations`);
    await logIn(olga, "olga");
    await shows(olga, text.title);
    await follow(olga, text.create);
    await shows(olga, text.create);
    await olga.getByLabel(text.name).fill(NAME);
    await press(olga, text.create);
    await olga.getByLabel(text.inviteLabel).fill("max@example.com");
    await press(olga, text.invite);
    await shows(olga, NAME);

    await site.flush();
    const link = linkIn(mails[0]);
    await max.goto(link);
    await shows(max, text.joinTitle);
    await max.locator("#username").fill("max");
    await max.locator("#password").fill(PASSWORD);
    await press(max, text.signUpAndJoin);
    assert.equal(new URL(max.url()).origin, app.url);
    await max.goto(link);
    await shows(max, text.acceptedTitle);
    await olga.goto(link);
    await shows(olga, text.deadTitle);
    await olga.goBack();

    await olga.reload();
    await shows(olga, NAME);
    const address = olga.url();
    await olga.locator("li, tr").filter({ hasText: "max@example.com" }).getByRole("link").click();
    await olga.waitForURL(/members/);
    await shows(olga, "max");
    await olga.goto(`${site.url}/account/admin/organizations`);
    await shows(olga, text.title);
    await olga.goto(address.replace("/account", "/account/admin"));
    await shows(olga, NAME);
    assert.deepEqual(complaints.flat(), []);
  });
}
