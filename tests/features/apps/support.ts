import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { decodeJwt } from "jose";
import type { SigningKey } from "../../../src/domain/keys/signing_key.ts";
import { guarded } from "../factors/support.ts";
import { AS_ADMIN } from "../mail/support.ts";
import { Api, ok, type Reply } from "../../support/api.ts";
import type { Instance } from "../../support/instance.ts";
import { Visitor } from "../../support/visitor.ts";

export const ISSUER = "http://localhost:8000";
export const CALLBACK = "https://app.test/callback";
export const VERIFIER = "v".repeat(43);

type Fields = Record<string, string | undefined>;
const given = (fields: Fields) =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Record<string, string>;

export type App = Awaited<ReturnType<typeof addApp>>;

/** An RSA key takes longer to make than most tests run, so they share one. */
let sharedKeys: SigningKey[] = [];

/** Registers an app, and gives the requests that it would make. */
export async function addApp({ api, stores }: Pick<Instance, "api" | "stores">, terms: object = {}) {
  if ((await stores.idKeys.list()).length === 0) { for (const key of sharedKeys) await stores.idKeys.add(key, []); }
  const registered = ok(
    await api.post("/admin/clients", { name: "Wiki", redirectUris: [CALLBACK], ...terms }, AS_ADMIN),
    201,
  );
  if (sharedKeys.length === 0) sharedKeys = await stores.idKeys.list();
  return appAt(api, registered);
}

export function appAt(api: Api, { clientId, clientSecret }: { clientId: string; clientSecret: string | null }) {
  const post = (path: string, form: Fields) =>
    api.call("POST", path, {
      form: given({ ...!clientSecret && { client_id: clientId }, ...form }),
      headers: clientSecret ? { Authorization: `Basic ${btoa(`${clientId}:${clientSecret}`)}` } : {},
    });
  const request = (fields: Fields = {}) =>
    given({
      client_id: clientId,
      redirect_uri: CALLBACK,
      response_type: "code",
      scope: "openid",
      state: "the state",
      nonce: "the nonce",
      code_challenge: hash("sha256", VERIFIER, "base64url"),
      code_challenge_method: "S256",
      ...fields,
    });
  const url = (fields?: Fields) => `/oauth/authorize?${new URLSearchParams(request(fields))}`;
  const redeem = (code: string, fields?: Fields) =>
    post("/oauth/token", {
      grant_type: "authorization_code",
      code,
      redirect_uri: CALLBACK,
      code_verifier: VERIFIER,
      ...fields,
    });
  const code = async (visitor: Visitor, fields?: Fields) => answerOf(await visitor.go(url(fields))).code;
  return {
    clientId,
    clientSecret,
    post,
    request,
    url,
    code,
    redeem,
    async logIn(visitor: Visitor, fields?: Fields) {
      const tokens = ok(await redeem(await code(visitor, fields)));
      return { ...tokens, id: tokens.id_token && decodeJwt(tokens.id_token) };
    },
    refresh: ({ refresh_token }: Fields, fields?: Fields) =>
      post("/oauth/token", { grant_type: "refresh_token", refresh_token, ...fields }),
    userInfo: ({ access_token: token }: Fields) => api.get("/oauth/userinfo", { token }),
    change: (json: object) => api.call("PATCH", `/admin/clients/${clientId}`, { json, ...AS_ADMIN }),
  };
}

/** An instance with one app, and a browser in which alice has logged in. */
export async function withApp(terms: object = {}, ...args: Parameters<typeof guarded>) {
  const baton = await guarded(...args);
  const alice = new Visitor(baton.api);
  await alice.logIn();
  return { ...baton, alice, stranger: new Visitor(baton.api), app: await addApp(baton, terms) };
}

/** What the app is told, which always includes who tells it. */
export function answerOf({ url, status, text }: Reply & { url: URL }) {
  assert.deepEqual([status, url.searchParams.get("iss")], [303, ISSUER], text);
  return Object.fromEntries(url.searchParams);
}

export function oauthRefused(reply: Reply, error: string, status = 400) {
  assert.deepEqual([reply.status, reply.body?.error], [status, error], reply.text);
}

export async function assertEnded(app: App, tokens: Fields) {
  oauthRefused(await app.userInfo(tokens), "invalid_token", 401);
  oauthRefused(await app.refresh(tokens), "invalid_grant");
}
