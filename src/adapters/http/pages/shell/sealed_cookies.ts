import { parse, serialize } from "hono/utils/cookie";
import type { Cryptography } from "../../../../application/ports/cryptography.ts";

const MAX_COOKIES = 8;

export interface SealedCookieTerms {
  issuer: string;
  /** Begins each cookie's name. */
  prefix: string;
  /** Begins what is sealed, so that nothing else under the same secret can pass for it. */
  label: string;
  lifetimeMs: number;
  /** For all of them together. Proxies commonly refuse a Cookie header above 8 KB, and the session needs room too. */
  maxBytes: number;
}

/** Values that one browser keeps for Baton and cannot read, a cookie each, so that two tabs do not disturb each other. */
export class SealedCookies<Value extends { startedAt: number }> {
  readonly #crypto: Cryptography;
  readonly #terms: SealedCookieTerms;
  readonly #secure: boolean;
  readonly #prefix: string;

  constructor(crypto: Cryptography, terms: SealedCookieTerms) {
    this.#crypto = crypto;
    this.#terms = terms;
    this.#secure = terms.issuer.startsWith("https:");
    this.#prefix = `${this.#secure ? "__Host-" : ""}${terms.prefix}`;
  }

  find(request: Request, name: string): Value | undefined {
    return this.#open(this.#held(request).get(this.#prefix + name));
  }

  /** The oldest make room. False if the value could never fit. */
  keep(request: Request, { headers }: Response, { name, value }: { name: string; value: Value }): boolean {
    const { label, maxBytes } = this.#terms;
    const sealed = this.#crypto.seal(`${label} ${JSON.stringify(value)}`);
    let bytes = sealed.length;
    if (bytes > maxBytes) return false;
    const others = [...this.#held(request)].filter(([held]) => held !== this.#prefix + name).slice(-2 * MAX_COOKIES)
      .map(([held, text]) => ({ held, text, startedAt: this.#open(text)?.startedAt ?? 0 }));
    others.sort((a, b) => b.startedAt - a.startedAt).forEach(({ held, text }, index) => {
      if ((bytes += text.length) > maxBytes || index + 1 >= MAX_COOKIES) this.#set(headers, held, "");
    });
    this.#set(headers, this.#prefix + name, sealed);
    return true;
  }

  forget(request: Request, { headers }: Response, name: string): void {
    if (this.#held(request).has(this.#prefix + name)) this.#set(headers, this.#prefix + name, "");
  }

  forgetAll(request: Request, { headers }: Response): void {
    for (const name of [...this.#held(request).keys()].slice(-2 * MAX_COOKIES)) this.#set(headers, name, "");
  }

  #held({ headers }: Request): Map<string, string> {
    return new Map(
      Object.entries(parse(headers.get("Cookie") ?? "")).filter(([name]) => name.startsWith(this.#prefix)),
    );
  }

  #open(sealed = ""): Value | undefined {
    const [start, text] = [`${this.#terms.label} `, this.#crypto.unseal(sealed)];
    return text?.startsWith(start) ? JSON.parse(text.slice(start.length)) : undefined;
  }

  #set(headers: Headers, name: string, value: string): void {
    const maxAge = value ? this.#terms.lifetimeMs / 1000 : 0;
    const options = { path: "/", httpOnly: true, sameSite: "Lax", secure: this.#secure, maxAge } as const;
    headers.append("Set-Cookie", serialize(name, value, options));
  }
}
