import { endsSession, errorOf, recoveryCodesIn, refusesToken } from "./replies.ts";
import type { ClientParts, ClientSession } from "./session.ts";

/** A session in the browser's HttpOnly cookies, which the client never sees. Servers renew them in passing. */
export class CookieSession implements ClientSession {
  readonly #parts: ClientParts;
  #refreshing: Promise<boolean | Response> | undefined;
  #announced = false;

  constructor(parts: ClientParts) {
    this.#parts = parts;
  }

  async login(path: string, step: object): Promise<string[]> {
    const response = await this.#parts.post(path, { ...step, transport: "cookie" });
    if (!response.ok) throw await errorOf(response);
    this.#announced = false;
    return recoveryCodesIn(response);
  }

  prepareLogin(path: string, step: object): Promise<Response> {
    return this.#parts.post(path, step);
  }

  async logout(): Promise<void> {
    const response = await this.#parts.post("/logout", {});
    if (!response.ok && response.status !== 401) throw await errorOf(response);
    this.#announce("logout");
  }

  async isLoggedIn(): Promise<boolean> {
    const response = await proving(() => this.#parts.get("/me"));
    if (!response.ok && response.status !== 401) throw await errorOf(response);
    await response.body?.cancel();
    return response.ok;
  }

  async fetch(plain: Request): Promise<Response> {
    const request = new Request(plain, { credentials: "include" });
    const response = await this.#parts.send(request.clone());
    if (response.ok) this.#announced = false;
    if (!await refusesToken(response)) return response;
    // The server may be one that verifies but cannot renew.
    const refreshed = await this.#sharedRefresh();
    if (refreshed instanceof Response) return refreshed.clone();
    return refreshed ? this.#parts.send(request) : response;
  }

  async refresh(): Promise<boolean> {
    const refreshed = await this.#sharedRefresh();
    if (refreshed instanceof Response) throw await errorOf(refreshed.clone());
    return refreshed;
  }

  forget(): Promise<void> {
    return Promise.resolve(this.#announce("logout"));
  }

  #sharedRefresh(): Promise<boolean | Response> {
    return this.#refreshing ??= this.#refresh().finally(() => this.#refreshing = undefined);
  }

  /** False if the session is over, or the reply of a server that could not say. */
  async #refresh(): Promise<boolean | Response> {
    const response = await proving(() => this.#parts.post("/refresh", {}));
    const reply = new Response(await response.arrayBuffer(), response);
    if (reply.ok) return true;
    const error = await errorOf(reply.clone());
    // A browser that has lost its key is as good as one with no cookie.
    const hasNoCookie = error.code === "invalid_request" || error.code === "invalid_proof";
    if (!endsSession(error) && !hasNoCookie) return reply;
    this.#announce(hasNoCookie ? "elsewhere" : error.code);
    return false;
  }

  #announce(reason: string): void {
    if (!this.#announced) this.#parts.announceLogout(reason);
    this.#announced = true;
  }
}

/** A bound browser's first refusal may have deleted a stale cookie, without which it proves itself for a new one. */
export async function proving(send: () => Promise<Response>): Promise<Response> {
  const response = await send();
  if (response.status !== 401 || (await errorOf(response.clone())).code !== "invalid_proof") return response;
  await response.body?.cancel();
  return await send();
}
