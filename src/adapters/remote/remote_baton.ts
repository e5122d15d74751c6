import { decodeJwt } from "jose";
import type { RevocationFeed, RevocationPage } from "../../application/ports/revocation_log.ts";
import { BatonError, unavailable } from "../../domain/errors.ts";
import type { Language } from "../../domain/language.ts";
import type { MembershipAnswer } from "../../domain/accounts/membership.ts";
import type { Resource } from "../../domain/resource.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { invalidKey } from "../../domain/api_key.ts";
import type { Branding } from "../branding/branding.ts";
import { ACCESS_HEADER, EARLY_HEADER, SOURCE_HEADER } from "../http/guard/token_headers.ts";
import { fromPayload, type Payload, type TokenScope } from "../jose/claims.ts";
import { fromKeySet, type JwkSet } from "../jose/key_set.ts";
import type { PublicKey } from "../jose/public_keys.ts";

/** A little over the service's own store deadline, so that its answer arrives first. */
const TIMEOUT_MS = 2700;

export interface VerifierSettings extends TokenScope, Partial<Omit<Branding, "issuer">> {
  onlyLanguage?: Language;
  cookieDomain?: string;
  allowedOrigins: string[];
  revocationStalenessMs: number;
  resources?: Resource[];
}

export interface RemoteRefresh {
  refreshToken: string;
  retryKey?: string;
  byCookie?: boolean;
  isEarly?: boolean;
  accessToken?: string;
  forwardedFor?: string;
}

export interface RemoteOptions {
  /** Where this program reaches Baton. It may be an internal address; the issuer is learnt from Baton. */
  url: string;
  /** Baton's `BATON_SERVICE_KEY`. */
  serviceKey: string;
  fetch?: typeof fetch;
}

/** A Baton in another process, as a verifier needs it. Whatever goes wrong on the way is `unavailable`, never 401. */
export class RemoteBaton implements RevocationFeed {
  readonly #url: string;
  readonly #asService: { headers: Record<string, string> };
  readonly #fetch: typeof fetch;

  constructor({ url, serviceKey, fetch: send }: RemoteOptions) {
    if (!/^https?:\/\//.test(url)) throw new TypeError("url must be Baton's address, such as http://localhost:8000");
    if (!/^[!-~]+$/.test(serviceKey ?? "")) throw new TypeError("serviceKey must be Baton's BATON_SERVICE_KEY");
    this.#url = url.replace(/\/+$/, "");
    this.#asService = { headers: { Authorization: `Bearer ${serviceKey}` } };
    this.#fetch = send ?? ((input, init) => fetch(input, init));
  }

  async settings(): Promise<VerifierSettings> {
    return (await this.#ask<VerifierSettings>("/verifier-settings", this.#asService)).body;
  }

  async keys(): Promise<PublicKey[]> {
    return fromKeySet((await this.#ask<JwkSet>("/.well-known/jwks.json?history=true", {})).body);
  }

  async read(cursor: string | null): Promise<RevocationPage> {
    const path = `/revocations?cursor=${encodeURIComponent(cursor ?? "")}`;
    return (await this.#ask<RevocationPage>(path, this.#asService)).body;
  }

  async refresh(
    { refreshToken, retryKey, byCookie, isEarly, accessToken, forwardedFor }: RemoteRefresh,
  ): Promise<IssuedTokens> {
    const { body, headers } = await this.#ask<{ accessToken: string; refreshToken: string; expiresIn: number }>(
      "/refresh",
      {
        method: "POST",
        headers: {
          "X-Refresh-Token": refreshToken,
          ...retryKey && { "X-Refresh-Retry-Key": retryKey },
          ...byCookie &&
            { ...this.#asService.headers, [SOURCE_HEADER]: "cookie", [ACCESS_HEADER]: accessToken ?? "none" },
          ...isEarly && { ...this.#asService.headers, [EARLY_HEADER]: "true" },
          ...forwardedFor && { "X-Forwarded-For": forwardedFor },
        },
      },
    );
    // Not verified: it has just come from Baton, and a failed key fetch now would lose a pair that cannot be had again.
    const claims = fromPayload(decodeJwt<Payload>(body.accessToken));
    if (!claims) throw unavailable("The login service", new Error("/refresh gave a token without Baton's claims"));
    return {
      accessToken: body.accessToken,
      refreshToken: body.refreshToken,
      expiresInSeconds: body.expiresIn,
      refreshExpiresInSeconds: Number(headers.get("X-Refresh-Expires-In")),
      principal: claims.principal,
    };
  }

  async tradeKey(key: string): Promise<string> {
    const init = { method: "POST", headers: { Authorization: `Bearer ${key}` } };
    return (await this.#ask<{ accessToken: string }>("/api-keys/token", init)).body.accessToken;
  }

  async membership(organization: string, userId: string): Promise<MembershipAnswer> {
    const path = `/memberships?${new URLSearchParams({ organization, userId })}`;
    return (await this.#ask<MembershipAnswer>(path, this.#asService)).body;
  }

  async #ask<Body>(path: string, init: RequestInit): Promise<{ body: Body; headers: Headers }> {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(new Error(`no answer within ${TIMEOUT_MS} ms`)), TIMEOUT_MS);
    try {
      // A redirect would carry the refresh token to wherever it points.
      const response = await this.#fetch(this.#url + path, { ...init, redirect: "error", signal: abort.signal });
      const body = await response.json().catch(() => null);
      if (response.ok && body !== null) return { body, headers: response.headers };
      if (["invalid_refresh_token", "refresh_token_reused", "invalid_proof"].includes(body?.code)) {
        throw new BatonError(body.code, body.detail);
      }
      // Organisations are off there, or that release has none.
      if (path.startsWith("/memberships?") && body?.code === "not_found") {
        return { body: { membership: null, ttlMs: 1000 } as Body, headers: response.headers };
      }
      if (path === "/api-keys/token" && body?.code === "invalid_token") throw invalidKey();
      throw new Error(`${path.split("?")[0]} answered ${response.status}: ${body?.detail ?? "not a reply from Baton"}`);
    } catch (error) {
      throw error instanceof BatonError ? error : unavailable("The login service", error);
    } finally {
      clearTimeout(timer);
    }
  }
}
