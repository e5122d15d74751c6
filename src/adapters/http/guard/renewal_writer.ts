import type { Needs } from "../../../application/ports/ports.ts";
import type { SessionCookies } from "./cookies.ts";
import type { Admission } from "./guard.ts";
import { tokenHeaders } from "./token_headers.ts";

/** Headers that tell a CDN to store a reply whatever Cache-Control says. */
export const SHARED_CACHE_HEADERS = /^(surrogate-control|x-accel-expires|.+-cache-control)$/;

/** No one logs out and in again in less time. */
export const SLOW_REPLY_MS = 100;

/** Gets what an admission owes the client onto the reply: a renewed pair, and the end of stray cookies. */
export class RenewalWriter {
  readonly #ports: Needs<"revocations" | "clock">;
  readonly #cookies: SessionCookies;

  constructor(ports: Needs<"revocations" | "clock">, cookies: SessionCookies) {
    this.#ports = ports;
    this.#cookies = cookies;
  }

  /** No cookies for a session that is known to have ended: they could overwrite those of a later login. */
  headersFor({ principal, renewed, transport, owed }: Admission): Headers {
    const headers = new Headers();
    if (transport === "cookie" && this.#ports.revocations.has(principal.sessionId)) return headers;
    if (owed?.strays) this.#cookies.clearStrays(headers);
    if (renewed && transport === "cookie") this.#cookies.write(headers, renewed);
    else if (renewed) { for (const [name, value] of Object.entries(tokenHeaders(renewed))) headers.set(name, value); }
    if (renewed || headers.has("Set-Cookie")) headers.set("Cache-Control", "no-store");
    return headers;
  }

  /** Learns of a logout elsewhere while a reply is slow. If it cannot, the pair goes out all the same. */
  async catchUp({ owed, transport }: Admission): Promise<void> {
    const { clock, revocations } = this.#ports;
    if (!owed || transport !== "cookie" || clock.now() - owed.since < SLOW_REPLY_MS) return;
    await revocations.freshness.ensure(SLOW_REPLY_MS)?.catch(() => {});
  }

  /** The handler has issued or cleared tokens itself. */
  isSettledBy(headers: Headers): boolean {
    return headers.has("X-Refresh-Token") || this.#cookies.areSetIn(headers);
  }

  /** Whatever the reply's status. */
  async deliver(response: Response, admission: Admission): Promise<Response> {
    if (!admission.owed || this.isSettledBy(response.headers)) return response;
    await this.catchUp(admission);
    const owed = [...this.headersFor(admission)];
    if (owed.length === 0) return response;
    // A copy, since the headers of a fetched or redirecting Response cannot be changed.
    const reply = new Response(response.body, response);
    const { headers } = reply;
    for (const name of [...headers.keys()]) if (SHARED_CACHE_HEADERS.test(name)) headers.delete(name);
    for (const [name, value] of owed) headers[name === "set-cookie" ? "append" : "set"](name, value);
    return reply;
  }
}
