/** `baton-auth/client`: a `fetch` that stays logged in, for browsers, Deno and Node. It has no dependencies. @module */

import { withParameters } from "../domain/url.ts";
import { unlessAborted } from "./client/abort.ts";
import { type AccountCalls, accountCalls } from "./client/account_calls.ts";
import type { BatonUser } from "./client/claims.ts";
import { CookieSession, proving } from "./client/cookie_session.ts";
import { type ChangeEvent, CurrentUser } from "./client/current_user.ts";
import { keptKey, type KeyPair } from "./client/device_key.ts";
import { type EntryCalls, entryCalls } from "./client/entry_calls.ts";
import { HeaderSession } from "./client/header_session.ts";
import { type OrganizationCalls, organizationCalls } from "./client/organization_calls.ts";
import { Prover } from "./client/proofs.ts";
import { bodyOf } from "./client/replies.ts";
import type { ClientParts } from "./client/session.ts";
import { TokenKeeper, type TokenStorage } from "./client/token_keeper.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { ListedInvitation, ListedMember, OwnOrganization, ReadInvitation } from "./client/organization_calls.ts";
export type { SignupFields } from "./client/entry_calls.ts";
export type {
  Factors,
  ListedApiKey,
  ListedPasskey,
  ListedSession,
  Profile,
  Proof,
  TotpOffer,
} from "./client/records.ts";
export type { BatonUser, ChangeEvent, KeyPair, TokenStorage };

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
  /**
   * Binds each session to a key, so that its tokens are of no use elsewhere. `true` keeps a key that no script can read in
   * IndexedDB, or in memory where there is none.
   */
  bind?: boolean | KeyPair;
  /** For the mails that its calls cause, in place of the browser's `Accept-Language`. */
  language?: string;
  fetch?: typeof fetch;
  /** For tests. */
  clock?: { now(): number };
}

/** Sent once when the session is really over, and never for an outage. */
export interface LogoutEvent {
  readonly type: "logout";
  /** `logout`, `elsewhere` (another tab), `key_lost`, `invalid_refresh_token` or `refresh_token_reused`. */
  readonly reason: string;
}

/** A refusal from Baton fails with a `BatonError`, and a network error as it does in `fetch`. */
export interface BatonClient extends EntryCalls, AccountCalls {
  /** As last seen: undefined until it is known, and null if no one is logged in. */
  readonly user: BatonUser | null | undefined;
  readonly organizations: OrganizationCalls;
  /** Asks Baton who is logged in. */
  getUser(): Promise<BatonUser | null>;
  /** Gets new tokens now, as after an admin's change, and gives the user. */
  refresh(): Promise<BatonUser | null>;
  /** Where to send the browser after a login on your own page. Baton goes on to `returnTo` if that is allowed. */
  continueUrl(returnTo?: string | null): string;
  /** Baton's page on which a user gives fresh proof, and which then leads to `returnTo`. It needs the cookie transport. */
  confirmUrl(returnTo: string): string;
  /** If Baton cannot be told, it fails and keeps the tokens, so that it can be tried again. */
  logout(): Promise<void>;
  isLoggedIn(): Promise<boolean>;
  /** As `fetch`. If a needed refresh gets 429 or 503, that reply is the result and the tokens are kept. */
  fetch(input: string | URL | Request, init?: RequestInit): Promise<Response>;
  addEventListener(type: "logout", listener: (event: LogoutEvent) => void): void;
  addEventListener(type: "change", listener: (event: ChangeEvent) => void): void;
  removeEventListener(type: "logout", listener: (event: LogoutEvent) => void): void;
  removeEventListener(type: "change", listener: (event: ChangeEvent) => void): void;
}

export function createClient(options: ClientOptions): BatonClient {
  // In a browser, `Request` resolves a relative URL against the page.
  const url = new Request(options.url).url.replace(/\/+$/, "");
  const origins = new Set([url, ...options.origins ?? []].map((origin) => new URL(origin).origin));
  const listeners = new Set<(event: LogoutEvent) => void>();
  const send = (request: Request): Promise<Response> => (options.fetch ?? fetch)(request);
  const credentials = options.transport === "cookie" ? "include" : "omit";
  const request: ClientParts["request"] = (method, path, body, headers) =>
    new Request(url + path, {
      method,
      headers: {
        ...body && { "Content-Type": "application/json" },
        ...options.language && { "Accept-Language": options.language },
        ...headers,
      },
      body: body && JSON.stringify(body),
      credentials,
      redirect: "error",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });

  const parts: ClientParts = {
    url,
    send,
    request,
    get: (path) => send(request("GET", path)),
    post: (path, body, headers) => send(request("POST", path, body, headers)),
    isOurs: (target) => origins.has(new URL(target).origin),
    now: () => (options.clock ?? Date).now(),
    announceLogout(reason) {
      user.loggedOut();
      // Each in a task of its own, so that one that throws disturbs neither the client nor the others.
      listeners.forEach((listener) => queueMicrotask(() => listener({ type: "logout", reason })));
    },
  };
  const { bind } = options;
  if (bind && options.transport === "cookie") {
    throw new TypeError("bind is for the header transport. BATON_DEVICE_BINDING binds cookies.");
  }
  const prover = bind ? new Prover(parts, bind === true ? keptKey(url) : () => Promise.resolve(bind)) : undefined;
  const session = options.transport === "cookie"
    ? new CookieSession(parts)
    : new HeaderSession(parts, new TokenKeeper(`baton:${url}`, options.storage), prover);

  const user = new CurrentUser(`baton:${url}`, async () => {
    // Baton renews cookies in passing, so with those a 401 is final.
    if (options.transport !== "cookie" && !await session.isLoggedIn()) return null;
    const response = await (options.transport === "cookie"
      ? proving(() => parts.get("/me"))
      : session.fetch(request("GET", "/me")));
    return response.status === 401 ? response.text().then(() => null) : bodyOf<BatonUser>(response);
  });
  const loginPage = (query: Record<string, string | undefined>): string =>
    withParameters(`${url}/account/login`, { ...query, ui_locales: options.language });
  // A page's own paths mean nothing to a Baton on another origin.
  const inFull = (returnTo?: string | null): string | undefined =>
    returnTo ? new URL(returnTo, globalThis.location?.href ?? url).href : undefined;

  return {
    ...entryCalls(parts, session, user),
    ...accountCalls(parts, session, user),
    organizations: organizationCalls(parts, session),
    get user() {
      return user.value;
    },
    getUser: () => user.load(),
    refresh: () => session.refresh().then(() => user.changed()).then(() => user.value ?? user.load()),
    continueUrl: (returnTo) => loginPage({ entered: "true", return_to: inFull(returnTo) }),
    confirmUrl: (returnTo) => loginPage({ prompt: "login", notice: "confirm", return_to: inFull(returnTo) }),
    logout: () => session.logout().then(() => user.loggedOut()),
    isLoggedIn: () => session.isLoggedIn(),
    async fetch(input, init) {
      const request = new Request(input, init);
      return await (parts.isOurs(request.url) ? unlessAborted(session.fetch(request), request.signal) : send(request));
    },
    addEventListener: (type: string, listener: (event: never) => void) =>
      void (type === "change" ? user.listen(listener as never) : listeners.add(listener as never)),
    removeEventListener: (type: string, listener: (event: never) => void) =>
      void (type === "change" ? user.unlisten(listener as never) : listeners.delete(listener as never)),
  };
}
