import { Browser, ORIGIN } from "./browser.ts";
import type { Form, Page } from "./page.ts";
import { ADDRESS, NAME, PASSWORD, Person } from "./person.ts";
import { type Helpers, openSite, SHOP, type Site } from "./site.ts";

const MINUTE = 60_000;
const CLAIMS_MAIL = /We have sent you a mail|메일을 보냈습니다/;

export class Fault extends Error {
  constructor(readonly rule: string, steps: string[]) {
    super(`${rule}, after:\n${steps.slice(-14).join("\n")}`);
  }
}

/**
 * One person's visit, at random: on their way in to somewhere, and then around their account. It knows no page but by its
 * links and forms. Fails with the first rule that is broken, other than those that are `overlooked`.
 */
export async function walk(
  helpers: Helpers,
  mix: object,
  seed: number,
  overlooked: (fault: Fault) => boolean = () => false,
) {
  const visit = new Walk(await openSite(helpers, mix), seed, overlooked);
  await visit.arrive();
  await visit.wander();
  return visit.paths;
}

class Walk {
  readonly paths = new Set<string>();
  readonly #steps: string[] = [];
  readonly #person: Person;
  readonly #language: "en" | "ko" | "asked";
  #browser: Browser;
  #userId: string | undefined;
  #unread: string[] = [];
  #mailCount = 0;

  constructor(readonly site: Site, private state: number, readonly overlooked: (fault: Fault) => boolean) {
    this.#language = this.#pick(["en", "ko", "asked"]);
    this.#person = new Person(site, this.#pick([false, false, true]));
    this.#browser = this.#newBrowser();
  }

  /** Ends at the destination, whatever happens on the way. */
  async arrive() {
    const { site } = this;
    const asked: Record<string, string> = this.#language === "asked" ? { ui_locales: "ko" } : {};
    const [start, end] = this.#pick([
      ...site.apps.map((app) => [app.url(asked), "https://app.test/callback?code="]),
      [`/account/login?${new URLSearchParams({ return_to: `${SHOP}/cart`, ...asked })}`, `${SHOP}/cart`],
      ...site.newUserCode ? [[`/account/device?${new URLSearchParams(asked)}`, `${ORIGIN}/account/device-done`]] : [],
      [`/account?${new URLSearchParams(asked)}`, `${ORIGIN}/account`],
    ]);
    site.mock.twist = { claims: { email: ADDRESS, email_verified: true, preferred_username: NAME } };
    if (!this.#person.comesFromOutside && this.#pick([true, false])) {
      await site.api.post("/admin/users", { username: NAME, password: PASSWORD, email: ADDRESS, emailVerified: true }, {
        token: "an-admin-key-for-the-tests",
      });
      this.#person.hasForgotten = site.hasMail && this.#pick([true, false]);
    }
    const isThere = () =>
      this.#page.url.href.replace(/^(http:[^?]*)\?.*/, "$1") === end ||
      (!end.startsWith(ORIGIN) && this.#page.url.href.startsWith(end));
    await this.#open(start);
    for (let step = 0; step < 12 && !isThere(); step++) {
      if (this.#pick([true, false])) await this.#stray({ staysOnTheWay: true });
      else await this.#advance();
      if (this.#page.url.origin !== ORIGIN) break;
    }
    for (let step = 0; step < 20 && !isThere() && !this.#isOver(); step++) await this.#advance();
    this.#demand("the destination is reached", isThere());
  }

  async wander() {
    const home = this.#language === "asked" ? "/account?ui_locales=ko" : "/account";
    for (let step = 0; step < 40 && await this.#person.account(); step++) {
      if (step === 0 || this.#page.url.origin !== ORIGIN) await this.#open(home);
      if (this.#isLogin() && this.#pick([true, true, false])) await this.#advance();
      else if (this.#page.forms.length > 0 && !this.#isLogin() && this.#pick([true, false])) {
        await this.#act(this.#pick(this.#page.forms));
      } else await this.#stray({ staysOnTheWay: false });
      if (this.#page.url.pathname.endsWith("/signup")) await this.#open(home);
    }
  }

  get #page() {
    return this.#browser.page;
  }

  #isLogin() {
    return this.#page.forms.some(({ action }) => /\/account\/(login|second-factor|code)\b/.test(action.split("?")[0]));
  }

  #isOver() {
    return this.#page.url.origin !== ORIGIN || this.#page.url.pathname === "/account";
  }

  /** What someone does who wants to get on. */
  async #advance() {
    const [page, person] = [this.#page, this.#person];
    const user = await person.account();
    const follow = (path: RegExp) =>
      this.#open(page.links.find(({ pathname }) => path.test(pathname)) ?? page.links[0]);
    const formAt = (path: string) => page.forms.some(({ action }) => action.split("?")[0].endsWith(path));
    const needsMail = person.hasForgotten ||
      ((user ? user.mustVerifyEmail : this.site.isByEmail) && !person.comesFromOutside);
    if (needsMail && this.#unread.length > 0) return this.#readMail();
    if (formAt("/login") || formAt("/signup")) {
      const isLinked = user ? user.connections.links?.length > 0 : person.comesFromOutside;
      if (isLinked && !user?.passwordHash) return follow(/login\/corp/);
      if (formAt("/login") === !user) return follow(user ? /login$/ : /signup$/);
      if (person.hasForgotten) return follow(/forgot$/);
      if (user && !user.passwordHash && page.forms[1]) return this.#send(page.forms[1]);
    }
    if (formAt("/code/enter") && !person.mailedCode) {
      return this.#open(page.links[0]).then(() => this.#open(this.#page.links[0]));
    }
    if (formAt("/forgot") && !person.hasForgotten) return follow(/login$/);
    for (const form of page.forms) if (await this.#send(form)) return;
    if (person.hasForgotten && page.status === 400) return follow(/forgot$/);
    await this.#open(page.links[0]);
  }

  async #stray({ staysOnTheWay }: { staysOnTheWay: boolean }) {
    const [page, browser] = [this.#page, this.#browser];
    const step = this.#pick(["link", "link", "reload", "reload", "back", "wait", "wait", "mail"]);
    const isConfirming = /notice=.*confirm/.test(page.url.search);
    // To go to the account page or the app, or to choose another way in than one's own, is to have changed one's mind.
    const links = page.links.filter(({ origin, pathname }) =>
      origin === ORIGIN && !(staysOnTheWay && /^\/account(\/factors.*)?$/.test(pathname)) &&
      (!pathname.endsWith("/corp") || this.#person.comesFromOutside || isConfirming)
    );
    if (step === "link" && links.length > 0) await this.#open(this.#pick(links));
    if (step === "mail" && this.#unread.length > 0) await this.#readMail();
    if (step === "wait") {
      const minutes = this.#pick([6, 6, 11, 16, 70, 25 * 60]);
      this.#steps.push(`wait ${minutes} minutes`);
      this.site.clock.advance(minutes * MINUTE);
      [page.key, page.codes] = [minutes > 6 ? undefined : page.key, []];
      if (page.key === undefined && page.forms.some(({ inputs }) => inputs.some(({ name }) => name === "code"))) {
        await this.#check("reload", browser.reload());
      }
    }
    if (step === "back" && browser.history.length > 1 && browser.history.at(-2)!.url.origin === ORIGIN) {
      await this.#check("back", browser.back());
    }
    if (step === "reload") {
      const isShown = this.site.clock.now() - this.#shownAt < 5 * MINUTE;
      const again = await this.#check("reload", browser.reload());
      const isKept = (!page.key || again.key === page.key) &&
        (page.codes.length === 0 || String(again.codes) === String(page.codes));
      this.#demand("a reload keeps the secret that was shown", !isShown || isKept);
    }
  }

  /** A form of the account's. If it has to wait for a login, it has to come back. */
  async #act(form: Form) {
    const [path, wasIn] = [
      form.action.split("?")[0],
      !this.#isLogin() && form.inputs.every(({ name }) => name !== "token"),
    ];
    const name = form.inputs.some(({ autocomplete }) => autocomplete === "name")
      ? `노어 ${this.#steps.length}`
      : undefined;
    if (path.endsWith("/delete") && this.#pick([true, true, false])) return;
    if (!await this.#send(form, name && { name })) return;
    const isWaiting = () =>
      this.#isLogin() && !/logged_out|sessions_ended|deleted|reset_sent/.test(this.#page.url.search);
    if (!wasIn || !isWaiting()) return;
    if (this.#pick([true, false])) await this.#stray({ staysOnTheWay: true });
    if (!this.#isLogin() || !this.#page.url.search.includes("return_to")) {
      return this.#demand("an action comes back after a login", !/notice=confirm/.test(this.#page.url.search));
    }
    const waited = new URL(this.#page.url.searchParams.get("return_to")!, ORIGIN).pathname;
    this.#demand("an action comes back after a login", waited === path || this.#steps.at(-1)!.startsWith("back"));
    for (let step = 0; step < 6 && this.#isLogin(); step++) await this.#advance();
    this.#demand("a login can be finished", !this.#isLogin());
    const typed = this.#page.forms.flatMap(({ inputs }) => inputs).find((input) => input.name === "name")?.value;
    if (name && this.#page.url.pathname === path && this.site.clock.now() - this.#sentAt.get(path)! < 15 * MINUTE) {
      this.#demand("what was typed comes back", typed === name);
    }
  }

  readonly #sentAt = new Map<string, number>();
  #shownAt = 0;

  /** False if the person cannot fill it in. */
  async #send(form: Form, more = {}) {
    const { site } = this;
    const [page, person] = [this.#page, this.#person];
    const filled = await person.fill(page, form);
    if (!filled) return false;
    const [fields, how] = [{ ...filled, ...more }, this.#pick(["once", "once", "twice", "twice at once"])];
    const [devices, mailCount, before] = [await this.#devices(), this.#mailCount, await person.account()];
    this.#sentAt.set(form.action.split("?")[0], site.clock.now());
    const sending = how === "once"
      ? this.#browser.open(form.action, fields)
      : this.#browser.sendTwice(form.action, fields, { atOnce: how !== "twice" });
    const next = await this.#check(`send ${form.action.slice(0, 60)} ${how}`, sending);
    const after = await person.account();
    if (page.key && after?.factors.totp?.sealedSecret !== before?.factors.totp?.sealedSecret) person.key = page.key;
    if (after?.securityVersion !== before?.securityVersion && "token" in fields) person.hasForgotten = false;
    this.#demand(
      "a form is answered with a redirect",
      !this.#browser.history.at(-1)!.form,
    );
    this.#demand("a second press leaves no second device", await this.#devices() <= devices + 1);
    this.#demand(
      "a mail that is claimed is sent",
      !CLAIMS_MAIL.test(next.text) || this.#mailCount > mailCount ||
        !("email" in fields || form.action.includes("resend")),
    );
    this.#demand(
      "a second press is no mistake",
      how === "once" || !/is taken|already used|이미 사용/.test(next.text) || next.url.pathname.endsWith("/reset"),
    );
    return true;
  }

  async #readMail() {
    const link = this.#unread.splice(0).at(-1)!;
    if (this.#pick([true, false])) {
      this.#steps.push("another browser");
      this.#browser = this.#newBrowser();
    }
    await this.#open(link);
    if (this.#page.forms[0]) await this.#send(this.#page.forms[0]);
  }

  async #open(url: string | URL) {
    this.#demand("there is a way on", url !== undefined);
    const page = await this.#check(`open ${String(url).replace(ORIGIN, "").slice(0, 90)}`, this.#browser.open(url));
    this.#demand("a link leads to a page", page.status !== 404 && page.status !== 405);
  }

  /** What holds after every step. */
  async #check(step: string, loading: Promise<Page>) {
    const page = await loading;
    const { site } = this;
    this.#steps.push(
      `${step} -> ${page.status} ${page.url.href.replace(ORIGIN, "").slice(0, 110)} ${
        JSON.stringify(page.text.slice(0, 130))
      }`,
    );
    if (step !== "reload") {
      this.#shownAt = /^send|totp/.test(step) && page.status === 200 && !this.#seen.has(page.key ?? page.codes[0])
        ? site.clock.now()
        : 0;
    }
    this.#seen.add(page.key ?? page.codes[0]);
    const mails = await site.mails();
    this.#person.mailedCode = mails.findLast(({ code }) => code)?.code ??
      (page.url.pathname.endsWith("/code/enter") ? this.#person.mailedCode : undefined);
    const links = mails.flatMap(({ text }) => /\S+token=\S+/.exec(text)?.[0] ?? []);
    this.#unread.push(...links);
    this.#mailCount += links.length + mails.filter(({ type }) => type === "account_exists").length;
    if (page.url.origin !== ORIGIN) return page;
    this.paths.add(page.url.pathname.replace(/[\w-]{20,}/g, ":id"));

    this.#demand("no page fails", page.status < 500);
    this.#demand("there is a way on", page.links.length + page.forms.length > 0);
    this.#demand("the visit keeps its language", page.language === (this.#language === "en" ? "en" : "ko"));
    this.#demand(
      "a page has one language",
      page.language === "en" ? !/[가-힣]{3}/.test(page.text) : !/[a-z]{2,} [a-z]{2,}|^(user|admin)$/m.test(page.text),
    );
    const token = this.#browser.cookie("baton_access");
    const id = token && JSON.parse(atob(token.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"))).sub;
    this.#userId ??= id;
    this.#demand("the account stays the same", !id || id === this.#userId);
    const hashes = (await this.#person.account())?.factors.recoveryCodeHashes ?? [];
    this.#demand(
      "a secret that is shown is good",
      page.codes.every((code) => hashes.includes(site.ports.crypto.digest(code.replaceAll("-", "").toUpperCase()))),
    );
    return page;
  }

  readonly #seen = new Set<string | undefined>();

  async #devices() {
    const user = await this.#person.account();
    return user ? (await this.site.stores.sessions.listByUser(user.id)).length : 0;
  }

  #newBrowser() {
    return new Browser(this.site, this.#language === "ko" ? "ko" : "en");
  }

  #demand(rule: string, holds: boolean) {
    const fault = holds ? undefined : new Fault(rule, this.#steps);
    if (fault && !this.overlooked(fault)) throw fault;
  }

  #pick<Value>(values: readonly Value[]): Value {
    this.state = Math.imul(this.state ^ this.state >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    return values[(this.state >>> 8) % values.length];
  }
}
