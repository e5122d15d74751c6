import type { Needs } from "../../../../application/ports/ports.ts";
import type { Services } from "../../routing/services.ts";
import { SealedCookies } from "./sealed_cookies.ts";

const LIFETIME_MS = 15 * 60_000;

/**
 * What a form hands to the page after it, for that browser alone: a secret that is shown once, a half-finished login, or
 * what was typed. It survives a reload. Its `key` says what it is and, where there is a user, whose.
 */
export class Flash<Value> {
  readonly #ports: Needs<"crypto" | "clock">;
  readonly #cookies: SealedCookies<{ key: string; startedAt: number; value: Value }>;

  constructor({ ports, settings: { issuer } }: Pick<Services, "ports" | "settings">) {
    this.#ports = ports;
    const terms = { issuer, prefix: "baton_flash_", label: "flash", lifetimeMs: LIFETIME_MS, maxBytes: 3400 };
    this.#cookies = new SealedCookies(ports.crypto, terms);
  }

  read(request: Request, key: string): Value | undefined {
    const found = this.#cookies.find(request, this.#nameOf(key));
    return found?.key === key && this.#ports.clock.now() < found.startedAt + LIFETIME_MS ? found.value : undefined;
  }

  /** Gives the response. A value of more than about 2 KB is not kept. */
  keep(request: Request, response: Response, { key, value }: { key: string; value: Value }): Response {
    const kept = { key, value, startedAt: this.#ports.clock.now() };
    this.#cookies.keep(request, response, { name: this.#nameOf(key), value: kept });
    return response;
  }

  forget(request: Request, response: Response, key: string): Response {
    this.#cookies.forget(request, response, this.#nameOf(key));
    return response;
  }

  /** For a browser whose user is leaving it. */
  forgetAll(request: Request, response: Response): Response {
    this.#cookies.forgetAll(request, response);
    return response;
  }

  #nameOf(key: string): string {
    return this.#ports.crypto.digest(key).slice(0, 8);
  }
}
