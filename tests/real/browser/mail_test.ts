import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import {
  assertUsable,
  fieldErrors,
  heading,
  logIn,
  press,
  serveOn,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { linkIn, startSmtp } from "../../support/mail.ts";
import { freePort, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { ENGLISH, KOREAN, MAIL_PAGE_TEXT } from "../../support/texts.ts";

const NEW_PASSWORD = "an entirely different password";
const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8"><circle cx="4" cy="4" r="4" fill="#fc0"/></svg>';

for (const text of [ENGLISH, KOREAN]) {
  const own = MAIL_PAGE_TEXT[text.language];
  testWith(["chromium"], `accounts are run by mail on a phone, in the app's look (${text.language})`, async (t) => {
    using folder = tempDirectory();
    Deno.writeTextFileSync(`${folder.path}/logo.svg`, LOGO);
    await using smtp = await startSmtp();
    await using app = serveOn(freePort(), () => new Response("The app"));
    await using site = await startSite({
      email: "required",
      smtpUrl: smtp.url(),
      mailFrom: "login@example.com",
      productName: "Acme",
      logo: `${folder.path}/logo.svg`,
      // Unreadable on white as it is.
      accentColor: "#ffcc00",
      appUrl: app.url,
    });
    await using browser = await startBrowser();
    const complaints: string[] = [];
    const account = `${site.url}/account`;

    async function open() {
      const page = await browser.open({ locale: text.language, viewport: { width: 360, height: 740 } });
      page.on("console", (message) => {
        if (message.type() === "error" && !/status of 4\d\d/.test(message.text())) complaints.push(message.text());
      });
      page.on("request", (request) => {
        if (![site.url, app.url].includes(new URL(request.url()).origin)) complaints.push(request.url());
      });
      return page;
    }

    /** Its heading, the app's look, and axe in light and in dark. */
    async function assertShows(page: Page, title: string) {
      assert.equal(await heading(page), title);
      assert.equal(await page.evaluate("document.querySelector('.brand img').naturalWidth > 0"), true);
      assert.equal(await page.getAttribute(".brand img", "src"), "/account/logo");
      assert.equal(
        await page.getByRole("link", { name: text.backTo({ product: "Acme" }) }).getAttribute("href"),
        `${app.url}/`,
      );
      for (const colorScheme of ["dark", "light"] as const) {
        await page.emulateMedia({ colorScheme });
        await assertUsable(page);
      }
    }

    async function submit(page: Page, button: string, fields: Record<string, string>) {
      for (const [id, value] of Object.entries(fields)) await page.fill(`#${id}`, value);
      await press(page, button);
    }

    async function follow(page: Page, name: string) {
      const loaded = page.waitForEvent("load");
      await page.getByRole("link", { name }).click();
      await loaded;
    }

    async function mailedLink(to: string) {
      await site.flush();
      const mail = smtp.mails.findLast(({ recipients }) => recipients.includes(to))!;
      assert.ok(mail.html!.includes(`<html lang="${text.language}">`));
      return linkIn(mail);
    }

    const notice = (page: Page) => page.getByRole("status").innerText();
    const [page, admin] = [await open(), await open()];

    await t.step("signup needs an address, and login needs its link's button", async () => {
      await page.goto(`${account}/signup`);
      await submit(page, text.signUpButton, { username: "alice", password: PASSWORD });
      assert.deepEqual(Object.keys(await fieldErrors(page)), ["email"]);
      await assertShows(page, text.signUp);
      await submit(page, text.signUpButton, { email: "alice@example.com", password: PASSWORD });
      assert.equal(await notice(page), text.notices.check_mail);
      await page.goto(await mailedLink("alice@example.com"));
      await assertShows(page, own.verifyTitle);
      refused(await site.api.login("alice"), 403, "email_unverified");
      await press(page, own.verifyButton);
      await assertShows(page, own.verifiedTitle);
      await follow(page, text.goOn);
      await logIn(page, "Alice@Example.com");
      assert.equal(page.url(), `${app.url}/`);
    });

    await t.step("a new address is pending until its link is used, and the old one is told", async () => {
      await page.goto(account);
      await submit(page, text.saveProfile, { email: "new@example.com" });
      assert.deepEqual(Object.keys(await fieldErrors(page)), ["profilePassword"]);
      await site.flush();
      smtp.mails.length = 0;
      await submit(page, text.saveProfile, { name: "Alice Kim", profilePassword: PASSWORD });
      assert.equal(
        await page.innerText("#email-note"),
        `${text.emailPending} ${text.emailStays({ current: "alice@example.com" })}`,
      );
      await assertShows(page, "alice");
      refused(await site.api.login("new@example.com"), 401, "invalid_credentials");
      await page.goto(await mailedLink("new@example.com"));
      assert.doesNotMatch((await smtp.take("alice@example.com")).text!, /token=/);
      await press(page, own.verifyButton);
      assert.equal(ok(await site.api.me(ok(await site.api.login("new@example.com")))).name, "Alice Kim");
    });

    await t.step("a forgotten password is reset by a link that works once", async () => {
      await page.context().clearCookies();
      await page.goto(`${account}/login`);
      await follow(page, own.forgotLink);
      await assertShows(page, own.forgotTitle);
      await submit(page, own.forgotButton, { username: "new@example.com" });
      assert.equal(await notice(page), own.notices.reset_sent);
      await assertShows(page, text.logIn);
      const link = await mailedLink("new@example.com");
      await page.goto(link);
      await submit(page, text.resetButton, { newPassword: NEW_PASSWORD });
      ok(await site.api.login("alice", NEW_PASSWORD));
      await page.goto(link);
      await page.getByText(text.usedResetLead).waitFor();
      await assertShows(page, await heading(page));
    });

    await t.step("an admin invites someone, who chooses a password", async () => {
      await site.admin();
      await admin.goto(`${account}/admin`);
      await logIn(admin, "root");
      await follow(admin, text.newUser);
      await assertShows(admin, text.newUser);
      await submit(admin, text.createUser, { newUsername: "Tam O'Sample", email: "tam@example.com" });
      assert.equal(await notice(admin), text.notices.invited);
      await page.goto(await mailedLink("tam@example.com"));
      await assertShows(page, text.firstPasswordTitle);
      await submit(page, text.resetButton, { newPassword: PASSWORD });
      ok(await site.api.login("tam@example.com"));
    });

    await t.step("an admin creates, edits and deletes a user", async () => {
      await admin.goto(`${account}/admin/new`);
      await submit(admin, text.createUser, { newUsername: "bob", email: "bob@example.com", password: PASSWORD });
      await admin.getByLabel(text.markVerified).check();
      await submit(admin, text.saveProfile, { newUsername: "robert", name: "Robert", claims: '{"sub": "root"}' });
      assert.deepEqual(Object.keys(await fieldErrors(admin)), ["claims"]);
      assert.equal(await admin.locator(":focus").getAttribute("name"), "claims");
      assert.equal(await admin.getByLabel(text.markVerified).isChecked(), true);
      await assertShows(admin, "bob");
      await submit(admin, text.saveProfile, { claims: '{"tenant": "acme"}' });
      const { username, name, claims } = ok(await site.api.me(ok(await site.api.login("bob@example.com"))));
      assert.deepEqual([username, name, claims], ["robert", "Robert", { tenant: "acme" }]);
      await admin.locator("summary").click();
      await press(admin, text.deleteUser);
      assert.equal(await notice(admin), text.notices.user_deleted);
      await assertShows(admin, text.users);
      refused(await site.api.login("robert"), 401, "invalid_credentials");
    });

    await t.step("the accent colour is in force, and the CSP has refused nothing", async () => {
      await admin.emulateMedia({ colorScheme: "dark" });
      const color = "getComputedStyle(document.querySelector('button.primary')).backgroundColor";
      assert.equal(await admin.evaluate(color), "rgb(255, 204, 0)");
      assert.deepEqual(complaints, []);
    });
  });
}
