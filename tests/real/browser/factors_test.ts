import assert from "node:assert/strict";
import type { Page } from "playwright-core";
import { PASSWORD, refused } from "../../support/api.ts";
import {
  assertUsable,
  complaintsOf,
  fieldErrors,
  follow,
  heading,
  logIn,
  press,
  startBrowser,
  startSite,
} from "../../support/browser.ts";
import { MINUTE, SECOND } from "../../support/instance.ts";
import { freePort, mustRun, sleep, tempDirectory } from "../../support/process.ts";
import { type Program, testWith } from "../../support/programs.ts";

type Site = Awaited<ReturnType<typeof startSite>>;

const PROGRAMS: Program[] = ["chromium", "oathtool", "zbarimg"];
const SECOND_STEP = "Confirm that it is you";
const WRONG = { code: "That code is wrong or already used." };

/** An authenticator app that has scanned the page. Each code that it gives is of a later step. */
async function scan(page: Page, { clock }: Site) {
  using directory = tempDirectory();
  const path = `${directory.path}/qr.png`;
  await page.screenshot({ path, fullPage: true });
  const uri = new URL((await mustRun("zbarimg", ["--quiet", "--raw", "--nodbus", path])).trim());
  const secret = uri.searchParams.get("secret")!;
  assert.equal((await page.innerText("#secret")).replaceAll(" ", ""), secret);
  return async () => {
    clock.advance(30 * SECOND);
    return (await mustRun("oathtool", ["--totp", "--base32", `--now=@${Math.floor(clock.now() / SECOND)}`, secret]))
      .trim();
  };
}

async function enter(page: Page, code: string) {
  await page.fill("#code", code);
  await press(page, "Confirm");
}

/** The server has acted on the first click, and has yet to reply, at the time of the second. */
async function pressTwice(page: Page, name: string, { ports: { users } }: Site) {
  const { replace } = users;
  users.replace = (user) => replace.call(users, user).finally(() => sleep(300));
  const loaded = page.waitForEvent("load");
  await page.getByRole("button", { name, exact: true }).evaluate((button: { click(): void }) => {
    button.click();
    setTimeout(() => button.click(), 100);
  });
  await loaded;
  users.replace = replace;
}

testWith(PROGRAMS, "a user lives with an authenticator app, from its QR code to an admin's reset", async (t) => {
  await using site = await startSite();
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const page = await browser.open({ colorScheme: "dark", permissions: ["clipboard-read", "clipboard-write"] });
  const complaints = complaintsOf(page);
  const row = (hasText: string) => page.getByRole("listitem").filter({ hasText });
  let nextCode: () => Promise<string>;
  let codes: string[];

  async function logInAgain(query = "") {
    await page.goto(`${site.url}/account/login?prompt=login${query}`);
    await logIn(page);
    assert.equal(await heading(page), SECOND_STEP);
  }

  await t.step("an old login is repeated first, and a wrong code keeps the secret that was scanned", async () => {
    await page.goto(`${site.url}/account`);
    await logIn(page);
    site.clock.advance(5 * MINUTE);
    await follow(page, "Set up an authenticator app");
    assert.match(await page.getByRole("status").innerText(), /^Log in again/);
    assert.equal(await page.inputValue("#username"), "alice");
    await logIn(page);
    nextCode = await scan(page, site);
    await enter(page, "12345");
    assert.deepEqual(await fieldErrors(page), WRONG);
    await assertUsable(page);
    await page.fill("#code", await nextCode());
    await pressTwice(page, "Confirm", site);
  });

  await t.step("the recovery codes are shown once, and can be copied and downloaded", async () => {
    codes = await page.getByRole("listitem").allInnerTexts();
    assert.equal(new Set(codes).size, 10);
    await assertUsable(page);
    await page.getByRole("button", { name: "Copy" }).click();
    await page.getByRole("button", { name: "Copied" }).waitFor();
    assert.equal(await page.evaluate("navigator.clipboard.readText()"), codes.join("\n"));
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Download").click()]);
    assert.equal(download.suggestedFilename(), "recovery-codes.txt");
    assert.deepEqual(Deno.readTextFileSync(await download.path()).trim().split("\n").slice(2), codes);
    await follow(page, "Continue");
    assert.match(await row("Recovery codes").innerText(), /10 left/);
    assert.equal((await page.content()).includes(codes[0]), false);
  });

  await t.step("return_to survives the second step, a wrong code and a double click", async () => {
    await page.context().clearCookies();
    await logInAgain(`&return_to=${encodeURIComponent("/account?a=1&b=2")}`);
    assert.deepEqual(await sessionCookies(page), []);
    await enter(page, "");
    assert.deepEqual(await fieldErrors(page), { code: "Enter a code." });
    await enter(page, "12345");
    assert.deepEqual(await fieldErrors(page), WRONG);
    await page.fill("#code", await nextCode());
    await pressTwice(page, "Confirm", site);
    assert.deepEqual([page.url(), await heading(page)], [`${site.url}/account?a=1&b=2`, "alice"]);
  });

  await t.step(
    "a recovery code works once, however it is typed, and a second step does not wait for ever",
    async () => {
      await logInAgain();
      await enter(page, codes[0].toUpperCase().replaceAll("-", " "));
      assert.match(await row("Recovery codes").innerText(), /9 left/);
      await logInAgain();
      await enter(page, codes[0]);
      assert.deepEqual(await fieldErrors(page), WRONG);
      site.clock.advance(5 * MINUTE);
      await enter(page, codes[1]);
      assert.equal(await page.getByRole("alert").innerText(), "That login has expired. Log in again.");
    },
  );

  await t.step("an old login can neither change a factor nor end other sessions until it is repeated", async () => {
    for (const name of ["Remove", "Get new codes", "Log out everywhere"]) {
      await page.goto(`${site.url}/account`);
      await press(page, name);
      assert.equal(await heading(page), "Log in", name);
    }
    await logIn(page);
    await enter(page, codes[1]);
    assert.equal(await heading(page), "Log out everywhere");
    await follow(page, "Cancel");
    await press(page, "Get new codes");
    await assertUsable(page);
    await pressTwice(page, "Get new codes", site);
    const shown = await page.getByRole("listitem").allInnerTexts();
    await page.reload();
    assert.deepEqual([shown.length, await page.getByRole("listitem").allInnerTexts()], [10, shown]);
    await follow(page, "Continue");
  });

  await t.step("an old login changes the password with a code, even by a double click", async () => {
    site.clock.advance(5 * MINUTE);
    await page.reload();
    await page.fill("#currentPassword", PASSWORD);
    await page.fill("#currentPasswordCode", await nextCode());
    await page.fill("#newPassword", `new ${PASSWORD}`);
    await pressTwice(page, "Change password", site);
    assert.match(await page.getByRole("status").innerText(), /^Your password is changed/);
  });

  await t.step("an admin's reset logs the user out, and the password is enough again", async () => {
    await site.admin();
    const admin = await browser.open();
    await admin.goto(`${site.url}/account/admin/users/alice`);
    await logIn(admin, "root");
    await assertUsable(admin);
    for (const _ of ["the button", "its question"]) await press(admin, "Reset second factors");
    assert.equal(await admin.getByText("Reset second factors").count(), 0);
    await page.reload();
    await logIn(page, "alice", `new ${PASSWORD}`);
    assert.equal(await heading(page), "alice");
  });

  assert.deepEqual(complaints, []);
});

testWith(PROGRAMS, "where all need a factor, signup leads through its set-up, even without JavaScript", async () => {
  await using site = await startSite({ requireMfa: "all" });
  await using browser = await startBrowser();
  const page = await browser.open({ javaScriptEnabled: false });
  await page.goto(`${site.url}/account/signup?return_to=${encodeURIComponent("/account?welcome")}`);
  await logIn(page);
  assert.deepEqual([await heading(page), await sessionCookies(page)], ["Set up a second factor", []]);
  assert.match(await page.innerText("main"), /Passkeys need JavaScript\./);
  assert.equal(await page.getByLabel("Name of the passkey").isVisible(), false);
  const nextCode = await scan(page, site);
  await enter(page, "12345");
  assert.deepEqual(await fieldErrors(page), WRONG);
  await enter(page, await nextCode());
  assert.deepEqual([await page.getByRole("listitem").count(), await page.getByRole("button").count()], [10, 0]);
  await follow(page, "Continue");
  assert.equal(page.url(), `${site.url}/account?welcome`);
  await press(page, "Remove");
  assert.match(await page.getByRole("alert").innerText(), /cannot do without this/);
  await follow(page, "Cancel");
  await press(page, "Log out");
  await logIn(page);
  await enter(page, await nextCode());
  assert.equal(await heading(page), "alice");
});

testWith(PROGRAMS, "at an IP address the page says why there are no passkeys, and an app works", async () => {
  const port = freePort();
  const issuer = `http://127.0.0.1:${port}`;
  await using site = await startSite({ port, issuer });
  await using browser = await startBrowser();
  await site.api.signup("alice");
  const page = await browser.open();
  await page.goto(`${issuer}/account/factors/passkeys`);
  await logIn(page);
  assert.match(await page.innerText("main"), /Passkeys need a site with a host name/);
  await follow(page, "Cancel");
  assert.match(await page.innerText("main"), /Passkeys need a site with a host name/);
  assert.equal(await page.getByText("Add a passkey").count(), 0);
  await follow(page, "Set up an authenticator app");
  await enter(page, await (await scan(page, site))());
  refused(await site.api.login("alice"), 401, "second_factor_required");
});

async function sessionCookies(page: Page) {
  return (await page.context().cookies()).filter(({ name }) => /access|refresh/.test(name));
}
