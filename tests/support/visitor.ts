import { Api, NAVIGATION, PASSWORD, type Reply } from "./api.ts";

const ORIGIN = "http://localhost:8000";

/** A browser without a screen: it keeps cookies, and follows redirects for as long as they stay on Baton. */
export class Visitor {
  readonly cookies = new Map<string, string>();
  constructor(readonly api: Api) {}

  async go(url: string, form?: Record<string, string>, headers = {}): Promise<Reply & { url: URL }> {
    const target = new URL(url, ORIGIN);
    const Cookie = [...this.cookies].map((pair) => pair.join("=")).join("; ");
    const reply = await this.api.call(form ? "POST" : "GET", target.pathname + target.search, {
      form,
      headers: { ...NAVIGATION, Cookie, ...headers },
    });
    for (const line of reply.headers.getSetCookie()) {
      const [name, value] = line.split(";")[0].split("=");
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    const next = reply.headers.get("Location");
    if (!next) return { ...reply, url: target };
    return new URL(next, ORIGIN).origin === ORIGIN ? this.go(next) : { ...reply, url: new URL(next) };
  }

  /** Sends the first form of a page, with its hidden fields. */
  submit({ text }: Reply, fields: Record<string, string> = {}) {
    const [, action, inner] = /<main>.*?<form[^>]* action="([^"]*)"(.*?)<\/form>/s.exec(text)!;
    const hidden = [...inner.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)]
      .map(([, name, value]) => [name, value.replaceAll("&amp;", "&")]);
    return this.go(action.replaceAll("&amp;", "&"), { ...Object.fromEntries(hidden), ...fields });
  }

  async logIn(username = "alice") {
    await this.api.signup(username);
    return await this.go("/account/login", { username, password: PASSWORD });
  }

  /** Who Baton takes this browser for, if anyone. */
  async me() {
    const { status, body } = await this.go("/me", undefined, { Accept: "application/json" });
    return status === 200 ? body : undefined;
  }
}

export function headingOf({ text }: Reply) {
  return /<h1>(?:<bdi>)?(.*?)</.exec(text)?.[1];
}

export function alertOf({ text }: Reply) {
  return /class="banner bad" role="alert">(.*?)</.exec(text)?.[1] ?? /<\/h1><p>(.*?)</.exec(text)?.[1] ?? "";
}
