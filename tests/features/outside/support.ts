import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { createProviders } from "../../../src/features/outside/adapters/providers/providers.ts";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import type { ProviderOptions } from "../../../src/adapters/settings/providers.ts";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { guarded } from "../factors/support.ts";
import { Visitor } from "../../support/visitor.ts";

export const CORP = "https://sso.test";
export const CREDENTIALS = { clientId: "the-client", clientSecret: "the secret: +/" };

type Json = Record<string, unknown>;

const [KEY, OTHER_KEY] = await Promise.all([generateKeyPair("RS256"), generateKeyPair("RS256")]);
const JWK = { ...await exportJWK(KEY.publicKey), kid: "one" };
export const OTHER_JWK = { ...await exportJWK(OTHER_KEY.publicKey), kid: "two" };

/** What a provider answers. All is right unless a test says otherwise. */
export interface Twist {
  /** Laid over those of the ID token. */
  claims?: Json;
  userInfo?: Json;
  metadata?: Json;
  /** Laid over the query of the way back. */
  query?: Record<string, string>;
  signing?: "none" | "other key" | "no kid";
  moreKeys?: object[];
  /** By URL, in place of the standard's. */
  replies?: Record<string, unknown>;
}

/** A Baton whose providers are all one mock, which no request gets past. */
export async function withProviders(
  providers: Record<string, Partial<ProviderOptions>> = { corp: { issuer: CORP, label: "Corp" } },
  options: SettingOptions = {},
  shared?: Parameters<typeof guarded>[1],
) {
  const configured = Object.fromEntries(
    Object.entries(providers).map(([name, more]) => [name, { ...CREDENTIALS, ...more }]),
  );
  const baton = await guarded({ providers: configured, ...options }, shared);
  const mock = {
    twist: {} as Twist,
    isDown: false,
    calls: [] as { url: string; headers: Headers; form: URLSearchParams }[],
  };
  const asked = new Map<string, URL>();

  async function idToken(issuer: string, nonce: string | null) {
    const { claims, signing } = mock.twist;
    const iat = Math.floor(Date.now() / 1000);
    const payload = { iss: issuer, aud: CREDENTIALS.clientId, sub: "s-1", iat, exp: iat + 60, nonce, ...claims };
    if (signing === "none") return new UnsecuredJWT(payload).encode();
    return await new SignJWT(payload).setProtectedHeader({
      alg: "RS256",
      kid: signing === "no kid" ? undefined : "one",
    })
      .sign((signing === "other key" ? OTHER_KEY : KEY).privateKey);
  }

  async function answer(url: string, form: URLSearchParams): Promise<unknown> {
    const { replies = {}, metadata, claims, userInfo, moreKeys = [] } = mock.twist;
    if (url in replies) return replies[url];
    const [, issuer, endpoint] = /^(.*?)\/(\.well-known\/openid-configuration|\w+)$/.exec(url)!;
    if (endpoint === "jwks") return { keys: [JWK, ...moreKeys] };
    if (endpoint === "userinfo") return { sub: claims?.sub ?? "s-1", ...userInfo };
    if (endpoint === "token") {
      const { searchParams } = asked.get(form.get("code")!)!;
      assert.equal(hash("sha256", form.get("code_verifier")!, "base64url"), searchParams.get("code_challenge"));
      assert.equal(form.get("redirect_uri"), searchParams.get("redirect_uri"));
      return {
        access_token: "upstream-token",
        token_type: "Bearer",
        id_token: await idToken(issuer, searchParams.get("nonce")),
      };
    }
    const endpoints = ["authorization", "token", "userinfo"].map((name) => [`${name}_endpoint`, `${issuer}/${name}`]);
    return { issuer, jwks_uri: `${issuer}/jwks`, ...Object.fromEntries(endpoints), ...metadata };
  }

  baton.ports.providers = createProviders(readSettings({}, { providers: configured }), async (input, init) => {
    const request = new Request(input, init);
    const call = { url: request.url, headers: request.headers, form: new URLSearchParams(await request.text()) };
    mock.calls.push(call);
    if (mock.isDown) throw new TypeError("connection refused");
    const reply = await answer(call.url, call.form);
    return reply instanceof Response ? reply : Response.json(reply);
  });

  /** The person logs in at the provider, which sends the browser here. */
  function wayBack(url: URL) {
    const code = `code-${asked.size}`;
    asked.set(code, url);
    const query = { code, state: url.searchParams.get("state")!, ...mock.twist.query };
    return `${url.searchParams.get("redirect_uri")}?${new URLSearchParams(query)}`;
  }

  const [first] = Object.keys(providers);
  return {
    ...baton,
    mock,
    wayBack,
    async enter(twist: Twist = {}, { name = first, visitor = new Visitor(baton.api) } = {}) {
      mock.twist = twist;
      const { url } = await visitor.go(`/account/login/${name}`);
      const page = await visitor.go(wayBack(url));
      return { visitor, page, asked: url.searchParams, user: await visitor.me() };
    },
    async linkTo(visitor: Visitor, twist: Twist = {}, meanwhile = () => Promise.resolve<unknown>(null)) {
      mock.twist = twist;
      const page = await visitor.go(`/account/links/${first}`, {});
      const onward = page.headers.get("Refresh")?.replace("0; url=", "");
      await meanwhile();
      return onward ? await visitor.go(wayBack(new URL(onward))) : page;
    },
  };
}
