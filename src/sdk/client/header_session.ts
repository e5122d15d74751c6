import { parseRefreshToken } from "../../domain/sessions/refresh_token.ts";
import { keyOf, Prover } from "./proofs.ts";
import { endsSession, errorOf, recoveryCodesIn, refusesToken, tokensInBody, tokensInHeaders } from "./replies.ts";
import type { ClientParts, ClientSession } from "./session.ts";
import { isDue, type KeptTokens, type TokenKeeper } from "./token_keeper.ts";

/** The new tokens, null if the session is over, or the reply of a server that could not say. */
type Refreshed = KeptTokens | null | Response;

/** A session whose tokens the client holds. The refresh token goes to Baton alone, never along with a request. */
export class HeaderSession implements ClientSession {
  readonly #parts: ClientParts;
  readonly #keeper: TokenKeeper;
  readonly #prover: Prover | undefined;
  #refreshing: { replacing: string; result: Promise<Refreshed> } | undefined;
  #hadTokens = false;

  constructor(parts: ClientParts, keeper: TokenKeeper, prover?: Prover) {
    this.#prover = prover;
    this.#parts = parts;
    this.#keeper = keeper;
  }

  login(path: string, step: object): Promise<string[]> {
    return this.#keeper.exclusively(async () => {
      const request = this.#parts.request("POST", path, {
        ...step,
        refreshToken: (await this.#keeper.load())?.refreshToken,
      });
      await this.#prover?.reload();
      const response = await (this.#prover ?? this.#parts).send(request);
      if (!response.ok) throw await errorOf(response);
      await this.#keeper.save(await tokensInBody(response.clone(), this.#parts.now()));
      this.#hadTokens = true;
      return recoveryCodesIn(response);
    });
  }

  prepareLogin(path: string, step: object): Promise<Response> {
    return (this.#prover ?? this.#parts).send(this.#parts.request("POST", path, step));
  }

  logout(): Promise<void> {
    return this.#keeper.exclusively(async () => {
      const kept = await this.#load();
      if (!kept) return;
      // The access token names the session even if the store has lost it.
      const response = await this.#sendAs(
        kept,
        this.#parts.request("POST", "/logout", { refreshToken: kept.refreshToken }),
      );
      const error = response.ok ? undefined : await errorOf(response);
      if (error && !endsSession(error)) throw error;
      await this.#end("logout");
    });
  }

  async isLoggedIn(): Promise<boolean> {
    return await this.#load() !== null;
  }

  async refresh(): Promise<boolean> {
    const kept = await this.#load();
    const fresh = kept && await this.#refresh(kept);
    if (fresh instanceof Response) throw await errorOf(fresh.clone());
    return fresh !== null;
  }

  forget(): Promise<void> {
    return this.#keeper.exclusively(() => this.#end("logout"));
  }

  async fetch(request: Request): Promise<Response> {
    const kept = await this.#load();
    if (kept && isDue(kept, this.#parts.now())) {
      const fresh = await this.#refresh(kept);
      return fresh instanceof Response ? fresh.clone() : this.#send(request, fresh);
    }
    const response = await this.#send(kept ? request.clone() : request, kept);
    if (!kept || !await refusesToken(response)) return response;
    const fresh = await this.#refresh(kept);
    if (!fresh) return response;
    await response.body?.cancel();
    return fresh instanceof Response ? fresh.clone() : this.#send(request, fresh);
  }

  async #send(request: Request, kept: KeptTokens | null): Promise<Response> {
    // The caller may have given up during a refresh, and must not find that the request went out after all.
    request.signal.throwIfAborted();
    if (!kept) return await this.#parts.send(request);

    // A password change ends the session before its reply brings the new one. Other calls must wait, not log out.
    if (request.url === `${this.#parts.url}/me/password`) {
      return await this.#keeper.exclusively(async () => {
        const response = await this.#sendAs(kept, request);
        const renewed = tokensInHeaders(response, this.#parts.now());
        // A call that gave up waiting has found the old session ended, and dropped it.
        if (renewed && response.ok && !await this.#keeper.load()) await this.#keeper.save(renewed);
        else await this.#pickUp(renewed, kept);
        return response;
      });
    }
    const response = await this.#sendAs(kept, request);
    // After a redirect the headers may be another site's.
    const renewed = this.#parts.isOurs(response.url || request.url) && tokensInHeaders(response, this.#parts.now());
    if (renewed) await this.#keeper.exclusively(() => this.#pickUp(renewed, kept));
    return response;
  }

  #sendAs(held: KeptTokens, request: Request, { withToken = true } = {}): Promise<Response> {
    if (this.#prover && keyOf(held)) return this.#prover.send(request, { held, withToken });
    if (withToken) request.headers.set("Authorization", `Bearer ${held.accessToken}`);
    return this.#parts.send(request);
  }

  async #pickUp(renewed: KeptTokens | null, sentWith: KeptTokens): Promise<void> {
    const current = await this.#keeper.load();
    if (renewed && current && supersedes(renewed, { sentWith, current })) await this.#keeper.save(renewed);
  }

  /** Parallel calls share one attempt, and its failure too. */
  #refresh(stale: KeptTokens): Promise<Refreshed> {
    if (this.#refreshing?.replacing !== stale.accessToken) {
      const result = this.#keeper.exclusively(() => this.#rotate(stale)).finally(() => {
        if (this.#refreshing?.result === result) this.#refreshing = undefined;
      });
      this.#refreshing = { replacing: stale.accessToken, result };
    }
    return this.#refreshing.result;
  }

  async #rotate(stale: KeptTokens): Promise<Refreshed> {
    const kept = await this.#load();
    // Another tab has refreshed or logged out while this one waited for the lock.
    if (kept?.accessToken !== stale.accessToken) return kept;
    const retryKey = kept.retryKey ?? randomKey();
    await this.#keeper.save({ ...kept, retryKey });

    const request = this.#parts.request("POST", "/refresh", { refreshToken: kept.refreshToken }, {
      "X-Refresh-Retry-Key": retryKey,
    });
    const response = await this.#sendAs(kept, request, { withToken: false });
    if (response.ok) {
      await this.#pickUp(await tokensInBody(response, this.#parts.now()), kept);
      return this.#load();
    }
    const failure = new Response(await response.arrayBuffer(), response);
    const error = await errorOf(failure.clone());
    if (!endsSession(error)) return failure;
    // Another tab may have given up waiting, and logged in anew.
    const current = await this.#load();
    if (current?.refreshToken !== kept.refreshToken) return current;
    await this.#end(error.code);
    return null;
  }

  async #load(): Promise<KeptTokens | null> {
    const kept = await this.#keeper.load();
    if (kept) this.#hadTokens = true;
    else this.#announce("elsewhere");
    const key = kept && keyOf(kept);
    if (!key || await this.#prover?.holds(key)) return kept;
    // Another tab may have logged in anew meanwhile.
    if ((await this.#keeper.load())?.refreshToken !== kept.refreshToken) return this.#load();
    await this.#end("key_lost");
    return null;
  }

  async #end(reason: string): Promise<void> {
    await this.#keeper.clear();
    this.#announce(reason);
  }

  #announce(reason: string): void {
    if (!this.#hadTokens) return;
    this.#hadTokens = false;
    this.#parts.announceLogout(reason);
  }
}

/** A slow reply must bring back neither an older generation nor a session that a later login has replaced. */
function supersedes(
  renewed: KeptTokens,
  { sentWith, current }: { sentWith: KeptTokens; current: KeptTokens },
): boolean {
  const [next, sent, held] = [renewed, sentWith, current].map(({ refreshToken }) => parseRefreshToken(refreshToken));
  if (current.refreshToken === sentWith.refreshToken) return true;
  if (!next || !sent || !held) return false;
  return next.sessionId === held.sessionId ? next.generation > held.generation : held.sessionId === sent.sessionId;
}

/** Not `randomUUID`, which browsers withhold from plain http pages. */
function randomKey(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join("");
}
