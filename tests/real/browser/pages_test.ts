import assert from "node:assert/strict";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import {
  assertUsable,
  fieldErrors,
  follow,
  heading,
  logIn,
  press,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { MINUTE } from "../../support/instance.ts";
import { testWith } from "../../support/programs.ts";

const NEW_PASSWORD = "an entirely different password";
const FIREFOX = "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";

for (const javaScriptEnabled of [true, false]) {
  testWith(["chromium"], `a user's whole journey, ${javaScriptEnabled ? "with" : "without"} JavaScript`, async (t) => {
    await using site = await startSite();
    await using browser = await startBrowser();
    const page = await browser.open({ javaScriptEnabled });
    const complaints: string[] = [];
    page.on(
      "console",
      (message) =>
        !message.text().startsWith("Failed to load resource") && message.type() === "error" &&
        complaints.push(message.text()),
    );
    page.on("request", (request) => !request.url().startsWith(site.url) && complaints.push(request.url()));

    await t.step("signup says what is wrong beside the field, keeps the name, and then logs in", async () => {
      await page.goto(`${site.url}/account`);
      await page.getByRole("link", { name: "Create an account" }).click();
      await logIn(page, "a/b", PASSWORD);
      assert.deepEqual(Object.keys(await fieldErrors(page)), ["username"]);
      await logIn(page, "alice", "short");
      assert.deepEqual(await fieldErrors(page), { password: "Use at least 15 characters." });
      assert.deepEqual([await page.inputValue("#username"), await page.inputValue("#password")], ["alice", ""]);
      assert.equal(await page.getAttribute("#password", "autocomplete"), "new-password");
      await logIn(page);
      assert.equal(await heading(page), "alice");
    });

    await t.step("devices have readable names, stay text, and can be ended", async () => {
      const firefox = await site.api.session("alice", { headers: { "User-Agent": FIREFOX } });
      await site.api.session("alice", { headers: { "User-Agent": "<img src=x onerror=alert(1)>" } });
      site.clock.advance(5 * MINUTE);
      await page.reload();
      assert.equal(await page.locator("main img").count(), 0);
      const row = page.getByRole("listitem").filter({ hasText: "Firefox on Windows" });
      assert.match(await row.innerText(), /5 minutes ago · 127\.0\.0\.1/);
      await row.getByRole("button").click();
      await page.getByText("Log in again to confirm that it is you").waitFor();
      ok(await site.api.me(firefox));
      await logIn(page);
      await page.getByText("This logs out Firefox on Windows.").waitFor();
      await press(page, "End session");
      await page.getByText("The session has ended.").waitFor();
      refused(await site.api.me(firefox), 401, "token_revoked");
    });

    await t.step("a password change keeps this browser in", async () => {
      for (const current of ["wrong", PASSWORD]) {
        await page.fill("#currentPassword", current);
        await page.fill("#newPassword", NEW_PASSWORD);
        await press(page, "Change password");
        assert.deepEqual(
          await fieldErrors(page),
          current === "wrong" ? { currentPassword: "That password is wrong." } : {},
        );
      }
      assert.equal(await page.getByRole("listitem").count(), 1);
    });

    await t.step("after logout, the back button and a reload both ask for a login", async () => {
      await press(page, "Log out");
      assert.deepEqual((await page.context().cookies()).filter(({ name }) => name !== "baton_left"), []);
      await page.goBack();
      assert.equal(await heading(page), "Log in");
      await page.reload();
      assert.equal(await heading(page), "Log in");
    });

    await t.step("login names each empty field, a wrong password, and too many attempts", async () => {
      await logIn(page, "", "");
      assert.deepEqual(await fieldErrors(page), { username: "Enter your username.", password: "Enter your password." });
      await logIn(page, "alice", "");
      assert.deepEqual(await fieldErrors(page), { password: "Enter your password." });
      assert.equal(await page.locator(":focus").getAttribute("autocomplete"), "current-password");
      const hostile = '"><b>x</b>';
      await logIn(page, hostile, "wrong");
      assert.deepEqual([await fieldErrors(page), await page.inputValue("#username")], [{
        password: "The username or password is wrong.",
      }, hostile]);
      for (let i = 0; i < 10; i++) await site.api.login("alice", "wrong");
      await logIn(page, "alice", NEW_PASSWORD);
      assert.match((await fieldErrors(page)).password, /^Too many attempts\. Try again in 15 minutes\.$/);
      site.clock.advance(15 * MINUTE);
    });

    await t.step("logging out everywhere, and deleting the account", async () => {
      await logIn(page, "alice", NEW_PASSWORD);
      const other = ok(await site.api.login("alice", NEW_PASSWORD));
      await press(page, "Log out everywhere");
      refused(await site.api.me(other), 401, "token_revoked");
      await logIn(page, "alice", NEW_PASSWORD);
      await page.locator("summary").click();
      await press(page, "Delete my account");
      await page.fill("#confirmPassword", NEW_PASSWORD);
      await press(page, "Delete my account");
      assert.equal(await page.getByRole("status").innerText(), "Your account is deleted.");
      refused(await site.api.login("alice", NEW_PASSWORD), 401, "invalid_credentials");
    });

    assert.deepEqual(complaints, []);
  });
}

testWith(["chromium"], "the login form works by keyboard alone, show button included", async () => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const page = await browser.open();
  await page.goto(`${site.url}/account/login`);
  await page.locator("#username:focus").waitFor();
  await page.keyboard.type("alice");
  await page.keyboard.press("Tab");
  await page.keyboard.type(PASSWORD);
  assert.equal(await page.getAttribute("#password", "type"), "password");
  for (const key of ["Tab", "Space"]) await page.keyboard.press(key);
  assert.deepEqual([await page.getAttribute("#password", "type"), await page.locator(":focus").innerText()], [
    "text",
    "Hide",
  ]);
  for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
  await page.waitForURL("**/account");
  assert.equal(await page.evaluate("document.cookie"), "");
});

testWith(["chromium"], "an admin manages a user, who then follows a reset link", async () => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.admin();
  const stolen = await site.api.session("김철수+a@b.kr");
  await site.api.refresh(stolen);
  site.clock.advance(MINUTE);
  await site.api.refresh(stolen);
  const live = await site.api.session("김철수+a@b.kr");

  const page = await browser.open();
  await page.goto(`${site.url}/account/admin/audit?type=token_reused`);
  await logIn(page, "root");
  assert.match(await page.locator(".alarm").innerText(), /Token reused.*김철수/s);
  await page.goto(`${site.url}/account/admin/users/root`);
  await press(page, "Disable account");
  assert.match(await page.getByRole("alert").innerText(), /last admin/);
  await follow(page, "Cancel");

  await page.getByRole("link", { name: "Users" }).click();
  await page.fill("#search", "김");
  await press(page, "Search");
  await page.getByRole("listitem").getByRole("link").click();
  await page.getByLabel("admin").check();
  await press(page, "Save roles");
  assert.deepEqual(ok(await site.api.me(ok(await site.api.refresh(live)))).roles, ["admin", "user"]);
  await press(page, "End all sessions");
  refused(await site.api.me(live), 401, "token_revoked");
  await press(page, "Disable account");
  refused(await site.api.login("김철수+a@b.kr"), 403, "account_disabled");
  await press(page, "Enable account");
  await page.getByLabel("admin").uncheck();
  await press(page, "Save roles");
  await press(page, "Issue a reset link");
  const link = await page.locator("textarea[readonly]").inputValue();

  const user = await browser.open();
  const referers: string[] = [];
  user.on("request", (request) => referers.push(request.headers().referer ?? ""));
  await user.goto(link);
  for (const password of ["passwordpassword", NEW_PASSWORD]) {
    await user.fill("#newPassword", password);
    await press(user, "Set password");
  }
  await logIn(user, "김철수+a@b.kr", NEW_PASSWORD);
  assert.equal(await heading(user), "김철수+a@b.kr");
  assert.doesNotMatch([...referers, ...site.log].join(), /bpr1/);
  assert.equal((await user.goto(link))?.status(), 400);
  assert.equal((await user.goto(`${site.url}/account/admin`))?.status(), 403);
});

const LOOKS = [
  { locale: "en-US", colorScheme: "light", viewport: { width: 1280, height: 800 } },
  { locale: "ko-KR", colorScheme: "dark", viewport: { width: 360, height: 740 } },
] as const;

for (const branding of LOOKS) {
  testWith(
    ["chromium"],
    `every page passes axe and fits, in ${branding.locale}, ${branding.colorScheme}, at ${branding.viewport.width} px`,
    async () => {
      await using site = await startSite({ productName: "Acme <ID>" });
      await using browser = await startBrowser();
      const root = await site.admin();
      const long = "w".repeat(254);
      const stolen = await site.api.session(long, { headers: { "User-Agent": "x".repeat(300) } });
      await site.api.refresh(stolen);
      site.clock.advance(MINUTE);
      await site.api.refresh(stolen);
      await site.api.session(long, { headers: { "User-Agent": "x".repeat(300) } });
      const { token } = ok(
        await site.api.post(`/admin/users/${long}/reset-link`, undefined, { token: root.accessToken }),
      );

      const page = await browser.open(branding);
      for (const path of ["/signup", `/reset?token=${token}`, "/reset", "/login?notice=logged_out"]) {
        await page.goto(`${site.url}/account${path}`);
        await assertUsable(page);
      }
      assert.equal(await page.title(), `${branding.locale === "ko-KR" ? "로그인" : "Log in"} · Acme <ID>`);
      await logIn(page, "", "");
      await assertUsable(page);
      await logIn(page, "root");
      for (const path of ["", "/admin", "/admin/audit", `/admin/users/${long}`]) {
        assert.equal((await page.goto(`${site.url}/account${path}`))?.status(), 200);
        await assertUsable(page);
      }
      await page.locator("[action$=reset-link] button").click();
      await page.locator("textarea[readonly]").waitFor();
      await assertUsable(page);
    },
  );
}
