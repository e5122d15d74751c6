import assert from "node:assert/strict";
import { cpSync, readdirSync } from "node:fs";
import PostalMime from "postal-mime";
import { codeAt } from "../../src/features/factors/adapters/otp.ts";
import { NEW_PASSWORD } from "../features/mail/support.ts";
import { PASSWORD } from "../support/api.ts";
import { assertUsable, complaintsOf, startBrowser } from "../support/browser.ts";
import { linkIn } from "../support/mail.ts";
import { cleanClone, pack, QUICKLY } from "../support/package.ts";
import { Daemon, eventually, freePort, isListening, mustRun, tempDirectory } from "../support/process.ts";
import { findProgram, testWith } from "../support/programs.ts";
import { isolated, listening, ROOT } from "../support/service.ts";
import { plugIn } from "../support/virtual_passkey.ts";

const ADA = "ada@example.com";

/** Waits for the heading, fills in the fields by their names, ticks what there is to tick and presses. */
async function send(page, title, fields, button) {
  await page.getByRole("heading", { name: title, exact: true }).waitFor();
  await assertUsable(page);
  for (const [name, value] of Object.entries(fields)) await page.locator(`[name=${name}]`).fill(value);
  for (const box of await page.getByRole("checkbox").all()) await box.check();
  await page.getByRole("button", { name: button, exact: true }).click();
}

const click = (page, name) => page.getByText(name, { exact: true }).click();
const sees = (page, text) => page.getByText(text).first().waitFor();

testWith(["npm", "node", "git", "chromium"], "the React example runs on the packed package", async (t) => {
  using clone = tempDirectory();
  using project = tempDirectory();
  await cleanClone(clone.path);
  cpSync(`${clone.path}/examples/notes`, project.path, { recursive: true });
  const [port, batonPort] = [freePort(), freePort()];
  const url = `http://localhost:${port}`;
  const settings = Deno.readTextFileSync(`${project.path}/example.env`).replace(
    /[38]000/g,
    (usual) => usual === "3000" ? port : batonPort,
  );
  Deno.writeTextFileSync(
    `${project.path}/.env`,
    `${settings}PORT=${batonPort}\nBATON_BCRYPT_COST=4\nBATON_TEXTS=${ROOT}examples/texts\n`,
  );
  const options = isolated({}, project.path);
  await mustRun("npm", ["install", ...QUICKLY, (await pack(clone.path)).server], options);
  // React runs every effect twice only in its development build.
  await mustRun("npm", ["run", "build"], isolated({ NODE_ENV: "development" }, project.path));
  await using baton = await listening(new Daemon(findProgram("node"), ["node_modules/.bin/baton", "serve"], options));
  await using _ = await new Daemon(findProgram("npm"), ["start"], options).waitUntil(() => isListening(port));
  await using browser = await startBrowser();
  const cli = (...args) => mustRun("node", ["node_modules/.bin/baton", ...args], options);
  const read = new Set();
  async function mail(subject) {
    return await eventually(`a mail like ${subject} comes`, async () => {
      for (
        const name of readdirSync(`${project.path}/data/mail`).filter((name) =>
          name.endsWith(".eml") && !read.has(name)
        )
      ) {
        const parsed = await PostalMime.parse(Deno.readFileSync(`${project.path}/data/mail/${name}`));
        if (subject.test(parsed.subject)) return read.add(name) && parsed;
      }
    });
  }
  const page = await browser.open({ viewport: { width: 360, height: 740 } });
  const complaints = complaintsOf(page);
  await plugIn(page);

  await t.step("a newcomer signs up, and arrives where they were going", async () => {
    const asked = [];
    page.on("request", (request) => asked.push(new URL(request.url()).pathname));
    await Promise.all([page.waitForResponse(/\/me$/), page.goto(`${url}/login`)]);
    await page.waitForLoadState("networkidle");
    assert.equal(asked.filter((path) => path === "/me").length, 1);
    await page.goto(`${url}/?from=ad`);
    await click(page, "Create an account");
    await send(page, "Join Notes", { email: ADA, password: "short" }, "Create account");
    await sees(page, /at least 15/);
    await send(page, "Join Notes", { password: PASSWORD }, "Create account");
    await page.goto(linkIn(await mail(/Confirm/)));
    await send(page, "Confirm your address", {}, "Confirm");
    await sees(page, "Your address is confirmed");
    await click(page, "Log in");
    await send(page, "Log in to Notes", { email: ADA, password: PASSWORD }, "Log in");
    await send(page, "Notes", { note: "Buy milk" }, "Add");
    await page.getByRole("listitem").waitFor();
    assert.equal(page.url(), `${url}/?from=ad`);
  });

  let recoveryCodes;
  await t.step("she adds second factors, and a logout reaches her other tab", async () => {
    await click(page, "Security");
    await send(page, "Security", { password: PASSWORD }, "Set up an authenticator app");
    await send(page, "Security", { code: await codeAt(await page.locator("code").innerText(), Date.now()) }, "Confirm");
    recoveryCodes = (await page.locator("pre").innerText()).split("\n");
    await page.reload();
    await send(page, "Security", {}, "Add a passkey");
    await send(page, "Log in", { password: PASSWORD }, "Log in");
    await send(page, "Confirm that it is you", { code: recoveryCodes.pop() }, "Confirm");
    await send(page, "Security", {}, "Add a passkey");
    await sees(page, "Your second factor is added");
    const other = await page.context().newPage();
    await other.goto(url);
    await send(other, "Notes", {}, "Log out");
    await sees(other, "Log in to Notes");
    await other.close();
    await send(page, "Log in to Notes", {}, "Use a passkey");
    await page.waitForURL(`${url}/security`);
  });

  await t.step("she resets her password in German, on her way to an app", async () => {
    const { clientId } = JSON.parse(
      await cli("client", "create", "Wiki", "--redirect-uri", `${url}/terms`, "--no-pkce", "--json"),
    );
    const german = await browser.open({ locale: "de-DE" });
    const request = { client_id: clientId, redirect_uri: `${url}/terms`, response_type: "code", scope: "openid" };
    await german.goto(`http://localhost:${batonPort}/oauth/authorize?${new URLSearchParams(request)}`);
    await click(german, "Forgot your password?");
    await send(german, "Reset your password", { email: ADA }, "Send the link");
    await german.goto(linkIn(await mail(/Passwort für Notes zurücksetzen/)));
    await send(german, "Choose a password", { password: NEW_PASSWORD }, "Set password");
    await click(german, "Log in");
    await send(german, "Log in to Notes", { email: ADA, password: NEW_PASSWORD }, "Log in");
    await send(german, "One more step", { code: recoveryCodes.pop() }, "Confirm");
    await german.waitForURL(/\/terms\?code=/);
  });

  await t.step("a mailed code signs up with no password, and an invitation leads to the product", async () => {
    await page.goto(url);
    await click(page, "Use a mailed code");
    await send(page, "Log in to Notes", { email: "bob@example.com" }, "Send the code");
    await sees(page, "sent to bob@example.com");
    await page.reload();
    await send(page, "Log in to Notes", { code: /\d{6}/.exec((await mail(/Your code/)).text)[0] }, "Log in");
    await sees(page, "I accept");
    await send(page, "Log in to Notes", {}, "Log in");
    await sees(page, "bob@example.com, on the free plan");

    await cli("user", "create", "cy@example.com", "--invite", "--claims", '{"plan":"team"}');
    const invitee = await browser.open();
    await invitee.goto(linkIn(await mail(/invited/)));
    await send(invitee, "Choose a password", { password: PASSWORD }, "Set password");
    await click(invitee, "Log in");
    await send(invitee, "Log in to Notes", { email: "cy@example.com", password: PASSWORD }, "Log in");
    await sees(invitee, "cy@example.com, on the team plan");
  });
  await t.step("a workspace is shared with a newcomer, until they are removed", async () => {
    await click(page, "New workspace");
    await send(page, "Notes", { name: "Acme" }, "Create");
    await page.waitForURL(/workspace=org_/);
    await send(page, "Notes", { note: "Ship it" }, "Add");
    await click(page, "People");
    await send(page, "Notes", { email: "dee@example.com" }, "Invite");
    const dee = await browser.open();
    await dee.goto(linkIn(await mail(/invited to an organisation/)));
    await send(dee, "You are invited", { password: PASSWORD }, "Create an account and join");
    await sees(dee, "Ship it");
    assert.equal(dee.url(), page.url());

    await click(page, "Members and roles");
    await page.getByRole("link", { name: "Change" }).last().click();
    await send(page, "dee@example.com", {}, "Remove this member");
    await send(page, "Remove dee@example.com from “Acme”?", {}, "Remove this member");
    await sees(page, "The member is removed");
    const notes = `${url}/api/workspaces/${new URL(dee.url()).searchParams.get("workspace")}/notes`;
    await eventually("the removal is felt", async () => (await dee.request.get(notes)).status() === 403);
    await dee.reload();
    await sees(dee, "You are not in this workspace");
    await sees(dee, "dee@example.com, on the free plan");
  });

  assert.deepEqual(complaints, []);
  assert.doesNotMatch(baton.output, /"level":"error"/);
});
