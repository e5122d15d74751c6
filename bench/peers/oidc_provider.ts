// oidc-provider, doing the work of a Baton rotation and no more: a public client, an EdDSA JWT access token, a refresh
// token that rotates in Redis, and the account read from Postgres by one prepared statement a request. The scope has
// no `openid`, so no ID token is signed. Nothing is logged.
// With CODE_FLOW, a redirect URI, it has logged-in browsers and a confidential client instead, and signs ID tokens by ID_TOKEN_ALG.
// Its access tokens are then its default, opaque ones.

import { createHmac, generateKeyPairSync, randomUUID } from "node:crypto";
import Provider, { type Account } from "oidc-provider";
import { redisAdapter } from "./oidc_redis_adapter.ts";
import * as peer from "./peer.ts";

const CLIENT_ID = "bench";
const { CODE_FLOW, ID_TOKEN_ALG } = process.env;
const RESOURCE = "urn:bench:api";

const postgres = peer.connectPostgres();

async function findAccount(_context: unknown, id: string): Promise<Account | undefined> {
  const { rows: [row] } = await postgres.query<{ username: string }>({
    name: "account",
    text: "select username, roles from oidc_accounts where id = $1 and enabled",
    values: [id],
  });
  return row && { accountId: id, claims: () => ({ sub: id, ...row }) };
}

const { privateKey } = ID_TOKEN_ALG === "RS256"
  ? generateKeyPairSync("rsa", { modulusLength: 2048 })
  : generateKeyPairSync("ed25519");
const provider = new Provider(peer.ORIGIN, {
  adapter: redisAdapter(peer.connectRedis()),
  findAccount,
  clients: [{
    client_id: CLIENT_ID,
    token_endpoint_auth_method: "none",
    grant_types: ["authorization_code", "refresh_token"],
    redirect_uris: [`${peer.ORIGIN}/callback`],
    id_token_signed_response_alg: "EdDSA",
    ...CODE_FLOW && {
      client_secret: CLIENT_ID,
      token_endpoint_auth_method: "client_secret_post",
      redirect_uris: [CODE_FLOW],
      id_token_signed_response_alg: ID_TOKEN_ALG as "RS256" | "EdDSA",
    },
  }],
  jwks: { keys: [privateKey.export({ format: "jwk" })] },
  cookies: { keys: [process.env.SECRET!] },
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  ttl: {
    AccessToken: peer.ACCESS_TTL_SECONDS,
    RefreshToken: peer.REFRESH_TTL_SECONDS,
    Grant: peer.SESSION_TTL_SECONDS,
    Session: peer.REFRESH_TTL_SECONDS,
    IdToken: peer.ACCESS_TTL_SECONDS,
  },
  features: {
    devInteractions: { enabled: false },
    dPoP: { enabled: false },
    userinfo: { enabled: Boolean(CODE_FLOW) },
    resourceIndicators: {
      enabled: true,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "api", accessTokenFormat: "jwt", jwt: { sign: { alg: "EdDSA" } } }),
    },
  },
});

async function browserCookie(accountId: string, grantId: string): Promise<string> {
  const session = new provider.Session();
  session.loginAccount({ accountId });
  session.ensureClientContainer(CLIENT_ID);
  session.grantIdFor(CLIENT_ID, grantId);
  const cookie = `_session=${await session.save(peer.REFRESH_TTL_SECONDS)}`;
  return `${cookie}; _session.sig=${createHmac("sha1", process.env.SECRET!).update(cookie).digest("base64url")}`;
}

if (peer.SEEDING) {
  const accountIds = Array.from({ length: Math.ceil(peer.SESSIONS / peer.SESSIONS_PER_USER) }, () => randomUUID());
  await postgres.query(
    "create table if not exists oidc_accounts (id text primary key, username text, roles text, enabled boolean)",
  );
  await postgres.query(
    `insert into oidc_accounts select id, 'user' || n || '@example.com', '["user"]', true
      from unnest($1::text[]) with ordinality as ids (id, n)`,
    [accountIds],
  );
  const client = (await provider.Client.find(CLIENT_ID))!;
  await peer.seed(async (index) => {
    const accountId = accountIds[index % accountIds.length];
    const grant = new provider.Grant({ accountId, clientId: CLIENT_ID });
    if (CODE_FLOW) {
      grant.addOIDCScope("openid");
      return browserCookie(accountId, await grant.save());
    }
    grant.addOIDCScope("offline_access");
    grant.addResourceScope(RESOURCE, "api");
    const grantId = await grant.save();
    const scope = "offline_access api";
    return new provider.RefreshToken({
      accountId,
      client,
      grantId,
      scope,
      resource: RESOURCE,
      gty: "authorization_code",
    })
      .save();
  });
}

provider.listen(peer.PORT, "127.0.0.1");
