import assert from "node:assert/strict";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { ADMIN_KEY } from "../../features/mail/support.ts";
import { sleep } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startApp } from "../oidc/apps.ts";
import { follow, heading, logIn, press, startBrowser, startSite } from "../../support/browser.ts";
import { PASSWORD } from "../../support/api.ts";

for (const javaScriptEnabled of [true, false]) {
  testWith(
    ["chromium"],
    `a newcomer gets from an app through a mail and a factor back to it, with${
      javaScriptEnabled ? "" : "out"
    } JavaScript`,
    async () => {
      const inbox: string[] = [];
      await using site = await startSite({
        email: "required",
        requireMfa: "all",
        adminKey: ADMIN_KEY,
        sendMail: ({ text }) => inbox.push(text),
      });
      await using app = await startApp(site, { accessToken: ADMIN_KEY });
      await using browser = await startBrowser();
      const first = await browser.open({ javaScriptEnabled });
      await first.goto(await app.loginUrl());
      await follow(first, "Create an account");
      await first.fill("#email", "alice@example.com");
      await logIn(first);
      await site.flush();

      const page = await browser.open({ javaScriptEnabled });
      await page.goto(/\S+token=\S+/.exec(inbox[0])![0]);
      await press(page, "Confirm");
      await follow(page, "Continue");
      await logIn(page, "alice@example.com");
      const key = await page.innerText("#secret");
      await page.reload();
      await page.fill("#code", "1");
      await press(page, "Confirm");
      await follow(page, "Cancel");
      await page.goBack({ waitUntil: "commit" });
      assert.equal(await page.innerText("#secret"), key);
      await page.fill("#code", await codeAt(key.replaceAll(" ", ""), site.clock.now()));
      await press(page, "Confirm");
      const codes = await page.getByRole("listitem").allInnerTexts();
      await page.reload();
      assert.deepEqual([codes.length, await page.getByRole("listitem").allInnerTexts()], [10, codes]);
      await follow(page, "Continue");
      assert.equal((await app.tokensOf(page)).claims()!.email, "alice@example.com");
    },
  );
}

testWith(
  ["chromium"],
  "a double click on signup leaves one device, and Back passes a refused form without an error",
  async () => {
    await using site = await startSite();
    await using browser = await startBrowser();
    const page = await browser.open();
    await page.goto(`${site.url}/account/signup`);
    await logIn(page, "alice", "short");
    const { hash } = site.ports.passwords;
    site.ports.passwords.hash = (...args) => sleep(300).then(() => hash(...args));
    await page.fill("#password", PASSWORD);
    const loaded = page.waitForEvent("load");
    await page.getByRole("button", { name: "Create account" }).evaluate((button: { click(): void }) => {
      button.click();
      setTimeout(() => button.click(), 100);
    });
    await loaded;
    assert.deepEqual([await heading(page), await page.getByRole("listitem").count()], ["alice", 1]);
    await page.goBack();
    assert.equal(await heading(page), "Create an account");
  },
);
