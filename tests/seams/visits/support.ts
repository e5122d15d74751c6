import assert from "node:assert/strict";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { addApp } from "../../features/apps/support.ts";
import { authenticator } from "../../features/factors/authenticator.ts";
import { withProviders } from "../../features/outside/support.ts";
import { PASSWORD } from "../../support/api.ts";
import { Browser } from "./browser.ts";
import { openSite, SHOP } from "./site.ts";
import { beginDevice, TERMINAL } from "../../features/device/support.ts";
import { addGuest, RESOURCES } from "../../features/resources/support.ts";

export const HELPERS = { withProviders, addApp, authenticator, codeAt, beginDevice, TERMINAL, addGuest };

/** Beside `MIXES`, those of features that are off until they are set. */
export const LATER_MIXES = [
  { loginBy: "email" },
  { loginBy: "email", mailLogin: "on", requireMfa: "all" },
  { mailLogin: "on" },
  { apiKeys: "on", resources: RESOURCES },
  { apiKeys: "on", resources: RESOURCES, requireMfa: "all", loginBy: "email" },
  { organizations: "users" },
  { organizations: "users", requireMfa: "all", loginBy: "email", appUrl: `${SHOP}/home` },
];

/** A site with every feature, and browsers in which a test presses what it names. */
export async function visiting(mix: object = {}) {
  const site = await openSite(HELPERS, mix);

  function tab(language = "en") {
    const browser = new Browser(site, language);
    /** The fields that the page's form for this path would send. */
    function formAt(path: string, typed: Record<string, string> = {}, page = browser.page) {
      const form = page.forms.find(({ action }) => action.split("?")[0].endsWith(path));
      assert.ok(form, `no form for ${path} in ${page.url}: ${page.text}`);
      const fields = Object.fromEntries(form.inputs.map(({ name, value }) => [name, value]));
      return [form.action, { ...fields, ...form.pressed, ...typed }] as const;
    }
    const send = (...form: Parameters<typeof formAt>) => browser.open(...formAt(...form));
    const follow = (path: RegExp) => browser.open(browser.page.links.find(({ href }) => path.test(href))!);
    const logIn = (username = "ada", password = PASSWORD) => send("/login", { username, password });
    async function enter(username = "ada") {
      await site.api.signup(username);
      await browser.open("/account");
      return await logIn(username);
    }
    async function signUp(username: string, email: string, password = PASSWORD) {
      await browser.open("/account/signup?prompt=select_account");
      return await send("/signup", { username, email, password });
    }
    return Object.assign(browser, { formAt, send, follow, logIn, enter, signUp });
  }

  /** The links that have been mailed since the last call. */
  const links = async () => (await site.mails()).flatMap(({ text }) => /\S+token=\S+/.exec(text)?.[0] ?? []);
  return { ...site, tab, links };
}
