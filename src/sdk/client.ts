/** `baton-auth/client`: a `fetch` that stays logged in, for browsers, Deno and Node. It has no dependencies. @module */

import { unlessAborted } from "./client/abort.ts";
import { CookieSession } from "./client/cookie_session.ts";
import { HeaderSession } from "./client/header_session.ts";
import { errorOf } from "./client/replies.ts";
import type { ClientParts } from "./client/session.ts";
import { TokenKeeper, type TokenStorage } from "./client/token_keeper.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { TokenStorage };

/** Other calls share a refresh, so it may not hang. A login may queue for its hash. */
const TIMEOUT_MS = 30_000;

export interface ClientOptions {
  /** Baton's URL. */
  url: string;
  /** The origins that get the access token, besides Baton's own. No other ever does. */
  origins?: readonly string[];
  /** Where tokens are kept; in memory by default. Tabs that share `localStorage` share the session. */
  storage?: TokenStorage;
  /** `cookie` leaves the tokens to the browser, where no script can read them. */
  transport?: "header" | "cookie";
  fetch?: typeof fetch;
  /** For tests. */
  clock?: { now(): number };
}

/** Sent once when the session is really over, and never for an outage. */
export interface LogoutEvent {
  readonly type: "logout";
  /** `logout`, `elsewhere` (another tab), `invalid_refresh_token` or `refresh_token_reused`. */
  readonly reason: string;
}

/** A refusal from Baton fails with a `BatonError`, and a network error as it does in `fetch`. */
export interface BatonClient {
  signup(
    username: string,
    password: string,
    profile?: { email?: string; name?: string },
  ): Promise<{ id: string; username: string; roles: string[] }>;
  /** If a second step is needed, it fails with `second_factor_required` or `second_factor_setup_required` and a `ticket`. */
  login(username: string, password: string): Promise<void>;
  /** Takes a code, or a passkey's credential, which needs no ticket. Gives recovery codes if it set up a first factor. */
  finishLogin(
    step: { ticket: string; code: string } | { ticket?: string; credential: object; name?: string },
  ): Promise<{ recoveryCodes: string[] }>;
  /** For `second_factor_setup_required`: the secret whose code `finishLogin` then takes. */
  setUpTotp(ticket: string): Promise<{ secret: string; uri: string }>;
  /** If Baton cannot be told, it fails and keeps the tokens, so that it can be tried again. */
  logout(): Promise<void>;
  isLoggedIn(): Promise<boolean>;
  /** As `fetch`. If a needed refresh gets 429 or 503, that reply is the result and the tokens are kept. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  addEventListener(type: "logout", listener: (event: LogoutEvent) => void): void;
  removeEventListener(type: "logout", listener: (event: LogoutEvent) => void): void;
}

export function createClient(options: ClientOptions): BatonClient {
  // In a browser, `Request` resolves a relative URL against the page.
  const url = new Request(options.url).url.replace(/\/+$/, "");
  const origins = new Set([url, ...options.origins ?? []].map((origin) => new URL(origin).origin));
  const listeners = new Set<(event: LogoutEvent) => void>();
  const send = (request: Request): Promise<Response> => (options.fetch ?? fetch)(request);
  const credentials = options.transport === "cookie" ? "include" : "omit";
  const ask = (path: string, init: RequestInit): Promise<Response> =>
    send(new Request(url + path, { ...init, credentials, redirect: "error", signal: AbortSignal.timeout(TIMEOUT_MS) }));

  const parts: ClientParts = {
    url,
    send,
    get: (path) => ask(path, {}),
    post: (path, body, headers) =>
      ask(path, {
        method: "POST",
        headers: { "Content-Type": "application/json", ...headers },
        body: JSON.stringify(body),
      }),
    isOurs: (target) => origins.has(new URL(target).origin),
    now: () => (options.clock ?? Date).now(),
    // Each in a task of its own, so that one that throws disturbs neither the client nor the others.
    announceLogout: (reason) =>
      listeners.forEach((listener) => queueMicrotask(() => listener({ type: "logout", reason }))),
  };
  const session = options.transport === "cookie"
    ? new CookieSession(parts)
    : new HeaderSession(parts, new TokenKeeper(`baton:${url}`, options.storage));

  async function call<Reply>(path: string, body: object): Promise<Reply> {
    const response = await parts.post(path, body);
    if (!response.ok) throw await errorOf(response);
    return response.json();
  }

  return {
    signup: (username, password, profile) => call("/signup", { ...profile, username, password }),
    login: async (username, password) => void await session.login("/login", { username, password }),
    finishLogin: async (step) => ({
      recoveryCodes: await session.login("credential" in step ? "/login/passkey" : "/login/second-factor", step),
    }),
    setUpTotp: (ticket) => call("/login/totp", { ticket }),
    logout: () => session.logout(),
    isLoggedIn: () => session.isLoggedIn(),
    async fetch(input, init) {
      const request = new Request(input, init);
      return await (parts.isOurs(request.url) ? unlessAborted(session.fetch(request), request.signal) : send(request));
    },
    addEventListener: (_type, listener) => void listeners.add(listener),
    removeEventListener: (_type, listener) => void listeners.delete(listener),
  };
}
