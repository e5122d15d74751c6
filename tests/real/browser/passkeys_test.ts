import assert from "node:assert/strict";
import { nameProblem } from "../../../src/domain/accounts/profile.ts";
import { ok, refused } from "../../support/api.ts";
import {
  assertUsable,
  complaintsOf,
  follow,
  heading,
  logIn,
  press,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { MINUTE } from "../../support/instance.ts";
import { testWith } from "../../support/programs.ts";
import { ENGLISH, FACTOR_TEXT, KOREAN } from "../../support/texts.ts";
import { plugIn } from "../../support/virtual_passkey.ts";

const viewport = { width: 360, height: 740 };

testWith(["chromium"], "a passkey is added, logs in by itself or after a password, and is removed", async (t) => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const page = await browser.open({ viewport });
  const complaints = complaintsOf(page);
  const authenticator = await plugIn(page);
  const row = page.getByRole("listitem").filter({ hasText: "<b>Phone</b>" });
  const alert = () => page.getByRole("alert").innerText();

  async function arrive(rest = "") {
    await page.context().clearCookies();
    await page.goto(`${site.url}/account/login${rest}`, { waitUntil: rest.endsWith("#autofill") ? "commit" : "load" });
  }

  await t.step("the first comes with recovery codes and is listed by its name", async () => {
    await arrive();
    assert.equal(await page.getByRole("button", { name: "Use a passkey" }).count(), 0);
    await logIn(page);
    await follow(page, "Add a passkey");
    await assertUsable(page);
    await page.fill("#name", "x".repeat(101));
    assert.equal(nameProblem(await page.inputValue("#name")), undefined);
    await page.fill("#name", "<b>Phone</b>");
    await press(page, "Create a passkey");
    assert.equal(await page.getByRole("listitem").count(), 10);
    await follow(page, "Continue");
    assert.match(await row.innerText(), /Not used yet/);
  });

  await t.step("the button is a whole login that keeps return_to, and the last use is shown", async () => {
    await arrive("?return_to=/account?button");
    await press(page, "Use a passkey");
    assert.equal(page.url(), `${site.url}/account?button`);
    site.clock.advance(2 * MINUTE);
    await page.reload();
    assert.match(await row.innerText(), /Last used 2 minutes ago/);
  });

  await t.step("a device that has one makes no second", async () => {
    await follow(page, "Add a passkey");
    await page.getByRole("button", { name: "Create a passkey" }).click();
    assert.equal(await alert(), FACTOR_TEXT.en.alreadyAdded);
  });

  await t.step("the username field's autofill is a whole login, also once the passkey is backed up", async () => {
    await authenticator.backUp();
    await arrive("?return_to=/account?filled#autofill");
    await page.waitForURL(`${site.url}/account?filled*`);
    const [{ syncable, backedUp }] = (await site.stores.users.findByKey("alice"))!.factors.passkeys;
    assert.deepEqual([syncable, backedUp], [true, true]);
    assert.equal(await heading(page), "alice");
  });

  await t.step("a prompt that fails can be tried again", async () => {
    await authenticator.verifies(false);
    await arrive();
    assert.equal(await page.getAttribute("#username", "autocomplete"), "username webauthn");
    await page.getByRole("button", { name: "Use a passkey" }).click();
    assert.equal(await alert(), FACTOR_TEXT.en.cancelled);
    await authenticator.verifies(true);
    await press(page, "Use a passkey");
    assert.equal(await heading(page), "alice");
  });

  await t.step("without user verification it is no whole login, but is a second factor", async () => {
    await authenticator.omitsVerification(true);
    await arrive();
    await press(page, "Use a passkey");
    assert.deepEqual([await alert(), await page.context().cookies()], [ENGLISH.problems.invalid_passkey, []]);
    await logIn(page);
    await assertUsable(page);
    await press(page, "Use a passkey");
    assert.equal(await heading(page), "alice");
    await authenticator.omitsVerification(false);
  });

  await t.step("once removed it is refused, and the password is enough again", async () => {
    await press(page, "Remove");
    assert.match(await page.innerText("main"), /Your recovery codes go with it/);
    await press(page, "Remove");
    assert.equal(await row.count(), 0);
    await arrive();
    await press(page, "Use a passkey");
    assert.equal(await alert(), ENGLISH.problems.invalid_passkey);
    await logIn(page);
    assert.equal(await heading(page), "alice");
  });

  assert.deepEqual(complaints, []);
});

testWith(
  ["chromium"],
  "in Korean, a passkey is set up at login, replaces the password, and then has to stay",
  async () => {
    await using site = await startSite({ requireMfa: "all" });
    await using browser = await startBrowser();
    const [text, { problems }] = [FACTOR_TEXT.ko, KOREAN];
    const page = await browser.open({ viewport, locale: "ko-KR", colorScheme: "dark" });
    const complaints = complaintsOf(page);
    await plugIn(page);
    await page.goto(`${site.url}/account/signup`);
    await logIn(page);
    assert.equal(await heading(page), text.setUpTitle);
    await assertUsable(page);
    await press(page, text.createPasskey);
    assert.equal(await heading(page), text.codesTitle);
    await follow(page, KOREAN.goOn);
    assert.equal(await page.innerText("#row-passkey-0 strong"), text.passkey);
    await assertUsable(page);

    await page.getByRole("listitem").filter({ hasText: text.passwordOptional }).getByRole("button").click();
    await page.getByRole("heading", { name: KOREAN.removePassword }).waitFor();
    await press(page, KOREAN.remove);
    await page.getByRole("heading", { name: KOREAN.setPassword }).waitFor();
    refused(await site.api.login("alice"), 401, "invalid_credentials");
    await press(page, KOREAN.logOut);
    await assertUsable(page);
    await press(page, text.usePasskey);
    await press(page, KOREAN.remove);
    assert.equal(await page.getByRole("alert").innerText(), problems.last_way_in);
    assert.deepEqual(complaints, []);
  },
);

testWith(
  ["chromium"],
  "an account without a password cannot remove its last passkey, but can after setting one",
  async () => {
    await using site = await startSite();
    await using browser = await startBrowser();
    const page = await browser.open({ viewport });
    await plugIn(page);
    await page.goto(`${site.url}/account/signup?return_to=/account/factors/passkeys`);
    await logIn(page);
    await press(page, "Create a passkey");
    await page.goto(`${site.url}/account/login?prompt=login`);
    await press(page, "Use a passkey");
    await page.getByRole("listitem").filter({ hasText: "by passkey alone" }).getByRole("button").click();
    await page.getByRole("heading", { name: "Remove your password?" }).waitFor();
    await press(page, "Remove");
    await page.getByRole("heading", { name: "Set a password" }).waitFor();
    await press(page, "Remove");
    assert.equal(await page.getByRole("alert").innerText(), ENGLISH.problems.last_way_in);
    await follow(page, "Set a password");
    await page.fill("#newPassword", "an entirely different password");
    await press(page, "Set a password");
    for (const _ of ["the button", "its question"]) await press(page, "Remove");
    assert.equal(await page.getByText("Recovery codes").count(), 0);
    ok(await site.api.login("alice", "an entirely different password"));
  },
);
