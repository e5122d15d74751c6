import * as oidc from "openid-client";
import type { ProviderSettings } from "../../../../adapters/settings/providers.ts";
import { untilSuccess } from "../../../../adapters/time/until_success.ts";
import type { Binding } from "../../application/ports.ts";
import { type OutsidePerson, OutsideRefusal } from "../../domain/linked_account.ts";
import { type Dialect, dialectOf } from "./dialects.ts";
import { signatureCheck } from "./signature_check.ts";

const TIMEOUT_SECONDS = 5;
const MAX_PAGES = 20;

interface Server {
  configuration: oidc.Configuration;
  /** Absent for one that has no ID tokens. */
  checkSignature?(idToken: string): Promise<void>;
}

/** One provider, by openid-client. */
export class Connection {
  readonly #provider: ProviderSettings;
  readonly #dialect: Dialect;
  readonly #callback: string;
  readonly #server: () => Promise<Server>;

  constructor(provider: ProviderSettings, { callback, send }: { callback: string; send: typeof fetch }) {
    this.#provider = provider;
    this.#dialect = dialectOf(provider);
    this.#callback = callback;
    this.#server = untilSuccess(() => configure(provider, this.#dialect, send));
  }

  get #hasIdTokens(): boolean {
    return this.#dialect.server instanceof URL;
  }

  async loginUrl({ state, nonce, verifier, anew }: Binding & { anew: boolean }): Promise<string> {
    const scope = this.#provider.scope ?? this.#dialect.scope;
    return oidc.buildAuthorizationUrl((await this.#server()).configuration, {
      redirect_uri: this.#callback,
      state,
      code_challenge: await oidc.calculatePKCECodeChallenge(verifier),
      code_challenge_method: "S256",
      ...scope && { scope },
      ...this.#hasIdTokens && { nonce },
      ...anew && this.#dialect.anew,
    }).href;
  }

  async identify(query: string, { state, nonce, verifier }: Binding): Promise<OutsidePerson> {
    const { configuration, checkSignature } = await this.#server();
    const tokens = await oidc.authorizationCodeGrant(
      configuration,
      new URL(`${this.#callback}?${query}`),
      { expectedState: state, pkceCodeVerifier: verifier, ...this.#hasIdTokens && { expectedNonce: nonce } },
      this.#dialect.stateInBody ? { state } : undefined,
    );
    await checkSignature?.(tokens.id_token ?? "");
    async function read(url: URL): Promise<Response> {
      const response = await oidc.fetchProtectedResource(configuration, tokens.access_token, url, "GET");
      if (response.ok) return response;
      await response.body?.cancel();
      throw new OutsideRefusal("refused", new Error(`${url} answered ${response.status}`));
    }
    const claims = tokens.claims();
    const person = await this.#dialect.describe({
      claims: claims ?? {},
      userInfo: async () =>
        claims && configuration.serverMetadata().userinfo_endpoint
          ? await oidc.fetchUserInfo(configuration, tokens.access_token, claims.sub).catch(unlessDenied)
          : {},
      get: async (url) => (await read(new URL(url))).json(),
      getAll: (url) => readPages(new URL(url), read),
    });
    // OpenID Connect Core section 2.
    if (!/^[ -~]{1,255}$/.test(person.subject)) throw new Error("the answer names no account");
    return { ...person, provider: this.#provider.name, issuer: this.#provider.issuer };
  }
}

/** RFC 8288. The access token goes along, so a link to another origin is not followed. */
async function readPages(first: URL, read: (url: URL) => Promise<Response>): Promise<Record<string, unknown>[]> {
  const items = [];
  for (let url: URL | null = first, pages = 0; url?.origin === first.origin && pages < MAX_PAGES; pages++) {
    const response = await read(url);
    items.push(...await response.json());
    const next = /<([^<>]+)>\s*;\s*rel="?next\b/.exec(response.headers.get("Link") ?? "")?.[1];
    url = next ? URL.parse(next, url.href) : null;
  }
  return items;
}

/** AD FS refuses its own tokens at userinfo unless it is set up otherwise. The ID token is enough. */
function unlessDenied(error: Error & { status?: number }): Record<string, unknown> {
  const status = error.cause instanceof Response ? error.cause.status : error.status;
  if (status === 401 || status === 403) return {};
  throw error;
}

async function configure(
  { clientId, clientSecret, issuer }: ProviderSettings,
  { server, secretInBody }: Dialect,
  send: typeof fetch,
): Promise<Server> {
  const authenticate: oidc.ClientAuth = (metadata, client, body, headers) => {
    const takesBasic = metadata.token_endpoint_auth_methods_supported?.includes("client_secret_basic") ?? true;
    if (secretInBody || !takesBasic) return oidc.ClientSecretPost(clientSecret)(metadata, client, body, headers);
    // The library's own also encodes - _ and ., which some servers do not decode.
    headers.set("Authorization", `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(":"))}`);
  };
  const customFetch = async (url: string, init: object): Promise<Response> => {
    const response = await send(url, init as RequestInit).catch((error: unknown) => {
      throw new OutsideRefusal("down", error);
    });
    // GitHub's rate limit is a 403.
    const isLimited = response.status === 429 ||
      (!response.ok && response.headers.get("X-RateLimit-Remaining") === "0");
    if (response.status < 500 && !isLimited) return response;
    await response.body?.cancel();
    throw new OutsideRefusal("down", new Error(`${url} answered ${response.status}`));
  };
  // The settings take http on loopback only.
  const execute = issuer.startsWith("http:") ? [oidc.allowInsecureRequests] : [];
  const options = { timeout: TIMEOUT_SECONDS, [oidc.customFetch]: customFetch };
  if (server instanceof URL) {
    const configuration = await oidc.discovery(server, clientId, undefined, authenticate, { ...options, execute });
    const { jwks_uri: uri = "" } = configuration.serverMetadata();
    if (!uri.startsWith("https:") && !(uri.startsWith("http:") && execute.length > 0)) {
      throw new Error("its jwks_uri must be https");
    }
    return { configuration, checkSignature: signatureCheck(new URL(uri), customFetch) };
  }
  const configuration = Object.assign(new oidc.Configuration(server, clientId, undefined, authenticate), options);
  for (const extend of execute) extend(configuration);
  return { configuration };
}
