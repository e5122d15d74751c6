import assert from "node:assert/strict";

export const PASSWORD = "correct horse battery staple";

export interface Tokens {
  accessToken: string;
  refreshToken: string;
}

export interface CallOptions {
  json?: unknown;
  form?: Record<string, string>;
  body?: BodyInit;
  token?: string;
  headers?: Record<string, string>;
  /** The peer's address, for an app that is called in process. */
  from?: string;
}

export type Reply = Awaited<ReturnType<Api["call"]>>;

type Send = (path: string, init: RequestInit, from: string) => Response | Promise<Response>;

/** Baton's routes as a client sees them, over the network or in process. */
export class Api {
  constructor(readonly send: Send) {}

  static at(url: string) {
    return new Api((path, init) => fetch(url + path, { ...init, redirect: "manual" }));
  }

  static of(app: { request(path: string, init: RequestInit, env: object): Response | Promise<Response> }) {
    return new Api((path, init, hostname) => app.request(path, init, { remoteAddr: { hostname } }));
  }

  async call(method: string, path: string, { json, form, body, token, headers, from = "192.0.2.1" }: CallOptions = {}) {
    const response = await this.send(path, {
      method,
      body: body ?? (form ? new URLSearchParams(form) : json === undefined ? undefined : JSON.stringify(json)),
      headers: {
        ...json !== undefined && { "Content-Type": "application/json" },
        ...token !== undefined && { Authorization: `Bearer ${token}` },
        ...headers,
      },
    }, from);
    const text = await response.text();
    const parsed = text && response.headers.get("Content-Type")?.includes("json") ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, body: parsed };
  }

  get(path: string, options?: CallOptions) {
    return this.call("GET", path, options);
  }

  post(path: string, json?: unknown, options?: CallOptions) {
    return this.call("POST", path, { json, ...options });
  }

  signup(username: string, password = PASSWORD, options?: CallOptions) {
    return this.post("/signup", { username, password }, options);
  }

  login(username: string, password = PASSWORD, options?: CallOptions) {
    return this.post("/login", { username, password }, options);
  }

  refresh({ refreshToken }: Pick<Tokens, "refreshToken">, retryKey?: string) {
    return this.post("/refresh", { refreshToken }, { headers: retryKey ? { "X-Refresh-Retry-Key": retryKey } : {} });
  }

  logout({ accessToken }: Tokens) {
    return this.post("/logout", undefined, { token: accessToken });
  }

  me({ accessToken }: Pick<Tokens, "accessToken">) {
    return this.get("/me", { token: accessToken });
  }

  /** The same by cookie. Gives the headers of a later request. */
  async cookieSession(username = "alice", options?: CallOptions) {
    await this.signup(username, PASSWORD, options);
    return jarOf(await this.post("/login", { username, password: PASSWORD, transport: "cookie" }, options));
  }

  /** Logs in, signing up first if need be. */
  async session(username = "alice", options?: CallOptions): Promise<Tokens> {
    await this.signup(username, PASSWORD, options);
    return ok(await this.login(username, PASSWORD, options));
  }
}

/** The body of a reply that has to have succeeded. */
export function ok(reply: Reply, status = 200) {
  assert.equal(reply.status, status, reply.text);
  return reply.body;
}

export function refused(reply: Reply, status: number, code: string) {
  assert.deepEqual([reply.status, reply.body?.code], [status, code], reply.text);
  assert.equal(reply.headers.get("Content-Type"), "application/problem+json");
  if (status === 401 || code === "forbidden") {
    assert.match(reply.headers.get("WWW-Authenticate") ?? "", code === "invalid_proof" ? /^(Bearer|DPoP)/ : /^Bearer/);
  }
  if (status === 429 || status === 503) assert.match(reply.headers.get("Retry-After") ?? "", /^[1-9]\d*$/);
  return reply.body;
}

/** Both tokens, for a request that may be renewed in passing. */
export function both({ accessToken, refreshToken }: Tokens): CallOptions {
  return { token: accessToken, headers: { "X-Refresh-Token": refreshToken } };
}

/** The cookies that a reply sets, as the headers of the next request. */
export function jarOf({ headers }: Reply) {
  return { Cookie: headers.getSetCookie().map((line) => line.split(";")[0]).join("; ") };
}

export const NAVIGATION = { "Accept": "text/html,application/xhtml+xml,*/*;q=0.8", "Upgrade-Insecure-Requests": "1" };

export function tokensOn({ headers }: Reply): Tokens {
  return {
    accessToken: headers.get("Authorization")?.slice(7) ?? "",
    refreshToken: headers.get("X-Refresh-Token") ?? "",
  };
}
