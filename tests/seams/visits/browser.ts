import { type Page, readPage } from "./page.ts";
import type { Site } from "./site.ts";

export const ORIGIN = "http://localhost:8000";

interface Entry {
  url: URL;
  /** If the page is the answer to a form, and not to a redirect from one. */
  form?: Record<string, string>;
}

/** One tab of a browser without JavaScript: cookies that expire, a history, and an outside provider that says yes. */
export class Browser {
  readonly #cookies = new Map<string, { value: string; until: number }>();
  readonly history: Entry[] = [];
  page!: Page;

  constructor(readonly site: Site, readonly acceptLanguage: string) {}

  cookie(name: string) {
    const cookie = this.#cookies.get(name);
    return cookie && this.site.clock.now() < cookie.until ? cookie.value : undefined;
  }

  async open(url: string | URL, form?: Record<string, string>) {
    this.history.push(await this.#load({ url: new URL(url, ORIGIN), form }));
    return this.page;
  }

  /** The first reply is dropped, with its cookies. */
  async sendTwice(url: string, form: Record<string, string>, { atOnce }: { atOnce: boolean }) {
    const first = this.#request({ url: new URL(url, ORIGIN), form });
    if (!atOnce) await first;
    return (await Promise.all([this.open(url, form), first]))[0];
  }

  /** Agrees to send a form again. */
  async reload() {
    this.history.push(await this.#load(this.history.pop()!));
    return this.page;
  }

  back() {
    this.history.pop();
    return this.reload();
  }

  #request({ url, form }: Entry) {
    const Cookie = [...this.#cookies.keys()].filter((name) => this.cookie(name)).map((name) =>
      `${name}=${this.cookie(name)}`
    ).join("; ");
    const headers = {
      "Accept": "text/html",
      "Accept-Language": this.acceptLanguage,
      "Sec-Fetch-Site": "same-origin",
      Cookie,
    };
    return this.site.api.call(form ? "POST" : "GET", url.pathname + url.search, { form, headers });
  }

  async #load(entry: Entry, hops = 0): Promise<Entry> {
    const { url } = entry;
    if (url.origin === "https://sso.test") return this.#load({ url: new URL(this.site.wayBack(url)) }, hops + 1);
    const reply = url.origin === ORIGIN
      ? await this.#request(entry)
      : { status: 200, text: "", headers: new Headers() };
    for (const line of reply.headers.getSetCookie()) {
      const [, name, value] = /^(.*?)=(.*?);/.exec(line)!;
      this.#cookies.set(name, { value, until: this.site.clock.now() + 1000 * Number(/Max-Age=(\d+)/.exec(line)![1]) });
    }
    const next = reply.headers.get("Location") ?? reply.headers.get("Refresh")?.replace("0; url=", "");
    if (next && hops < 20) return this.#load({ url: new URL(next, url) }, hops + 1);
    this.page = readPage(url, next ? { status: 508, text: "" } : reply);
    return entry;
  }
}
