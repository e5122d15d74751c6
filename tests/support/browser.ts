import { hash, X509Certificate } from "node:crypto";
import assert from "node:assert/strict";
import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { Api, PASSWORD } from "./api.ts";
import { instance } from "./instance.ts";
import { freePort } from "./process.ts";
import { findProgram } from "./programs.ts";

let launched: Promise<Browser> | undefined;
Deno.test.afterAll(async () => await (await launched)?.close());

function launchOptions(...more: string[]) {
  return ({
    executablePath: findProgram("chromium"),
    // Nothing but loopback resolves, so the browser cannot call home.
    args: [
      "--disable-quic",
      "--disable-gpu",
      "--disable-software-rasterizer",
      "--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1",
      ...more,
    ],
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  });
}

/** The tests of one file share a Chromium, and none of its profiles. */
export async function startBrowser() {
  const browser = await (launched ??= chromium.launch(launchOptions()));
  return {
    /** A tab in a browser profile of its own. */
    open: async (options: BrowserContextOptions = {}) =>
      await (await browser.newContext({ locale: "en-US", ...options })).newPage(),
    async [Symbol.asyncDispose]() {
      for (const context of browser.contexts()) await context.close();
    },
  };
}

/** A Chromium of its own that trusts these `certificates`, and has Device Bound Session Credentials with software keys. */
export async function startBindingBrowser(profile: string, tlsFolder: string) {
  const { publicKey } = new X509Certificate(Deno.readTextFileSync(`${tlsFolder}/server.pem`));
  const options = launchOptions(
    `--ignore-certificate-errors-spki-list=${
      hash("sha256", publicKey.export({ type: "spki", format: "der" }), "base64")
    }`,
    "--enable-features=DeviceBoundSessions:RefreshQuota/false,EnableBoundSessionCredentialsSoftwareKeysForManualTesting",
  );
  const context = await chromium.launchPersistentContext(profile, { ...options, locale: "en-US" });
  return { context, page: await context.newPage(), [Symbol.asyncDispose]: () => context.close() };
}

export function serveOn(port: number, handler: Deno.ServeHandler, tlsFolder?: string) {
  const tls = tlsFolder &&
    { cert: Deno.readTextFileSync(`${tlsFolder}/server.pem`), key: Deno.readTextFileSync(`${tlsFolder}/server.key`) };
  const abort = new AbortController();
  const server = Deno.serve({ hostname: "127.0.0.1", port, signal: abort.signal, onListen() {}, ...tls }, handler);
  return {
    url: `http://localhost:${port}`,
    async [Symbol.asyncDispose]() {
      abort.abort();
      await server.finished;
    },
  };
}

/** A Baton with a fake clock, on a real port. */
export async function startSite(
  { port = freePort(), ...options }: SettingOptions & { port?: number } = {},
  clock?: FakeClock,
) {
  const baton = await instance({ port, ...options }, { clock });
  const server = serveOn(port, baton.baton.routes.fetch);
  return { ...baton, ...server, port, api: Api.at(server.url) };
}

export async function press(page: Page, name: string) {
  await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name, exact: true }).first().click()]);
}

export async function follow(page: Page, name: string) {
  await Promise.all([page.waitForEvent("load"), page.getByRole("link", { name, exact: true }).click()]);
}

/** Fills with the page's script errors and violations of its Content-Security-Policy. */
export function complaintsOf(page: Page) {
  const complaints: string[] = [];
  page.on("pageerror", ({ message }) => complaints.push(message));
  page.on("console", (message) => {
    const text = message.text();
    if (message.type() === "error" && !text.startsWith("Failed to load resource")) complaints.push(text);
  });
  return complaints;
}

export async function logIn(page: Page, username = "alice", password = PASSWORD) {
  await page.locator("#username").fill(username);
  await page.locator("#password").fill(password);
  const loaded = page.waitForEvent("load");
  await page.locator("#password").press("Enter");
  await loaded;
}

export function heading(page: Page) {
  return page.locator("h1").innerText();
}

/** What is said beside each field that is marked as wrong. */
export async function fieldErrors(page: Page) {
  const errors: Record<string, string> = {};
  for (const input of await page.locator("[aria-invalid=true]").all()) {
    errors[(await input.getAttribute("name"))!] = await page.locator(`#${await input.getAttribute("aria-describedby")}`)
      .innerText();
  }
  return errors;
}

/** No finding of axe at any level, and nothing wider than the window. */
export async function assertUsable(page: Page) {
  await page.evaluate(axe.source);
  const findings = await page.evaluate(
    "axe.run().then(({ violations }) => violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`))",
  );
  assert.deepEqual(findings, [], page.url());
  assert.equal(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), true, page.url());
}
