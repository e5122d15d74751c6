// oidc-provider, doing the work of a Baton rotation and no more: a public client, an EdDSA JWT access token, a refresh
// token that rotates in Redis, and the account read from Postgres by one prepared statement a request. The scope has
// no `openid`, so no ID token is signed. Nothing is logged.

import { generateKeyPairSync, randomUUID } from "node:crypto";
import Provider, { type Account } from "oidc-provider";
import { redisAdapter } from "./oidc_redis_adapter.ts";
import * as peer from "./peer.ts";

const CLIENT_ID = "bench";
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

const provider = new Provider(peer.ORIGIN, {
  adapter: redisAdapter(peer.connectRedis()),
  findAccount,
  clients: [{
    client_id: CLIENT_ID,
    token_endpoint_auth_method: "none",
    grant_types: ["authorization_code", "refresh_token"],
    redirect_uris: [`${peer.ORIGIN}/callback`],
    id_token_signed_response_alg: "EdDSA",
  }],
  jwks: { keys: [generateKeyPairSync("ed25519").privateKey.export({ format: "jwk" })] },
  cookies: { keys: [randomUUID()] },
  rotateRefreshToken: true,
  ttl: {
    AccessToken: peer.ACCESS_TTL_SECONDS,
    RefreshToken: peer.REFRESH_TTL_SECONDS,
    Grant: peer.SESSION_TTL_SECONDS,
  },
  features: {
    devInteractions: { enabled: false },
    dPoP: { enabled: false },
    userinfo: { enabled: false },
    resourceIndicators: {
      enabled: true,
      useGrantedResource: () => true,
      getResourceServerInfo: () => ({ scope: "api", accessTokenFormat: "jwt", jwt: { sign: { alg: "EdDSA" } } }),
    },
  },
});

if (peer.SEEDING) {
  const accountIds = Array.from({ length: Math.ceil(peer.SESSIONS / peer.SESSIONS_PER_USER) }, () => randomUUID());
  await postgres.query("create table oidc_accounts (id text primary key, username text, roles text, enabled boolean)");
  await postgres.query(
    `insert into oidc_accounts select id, 'user' || n || '@example.com', '["user"]', true
      from unnest($1::text[]) with ordinality as ids (id, n)`,
    [accountIds],
  );
  const client = (await provider.Client.find(CLIENT_ID))!;
  await peer.seed(async (index) => {
    const accountId = accountIds[index % accountIds.length];
    const grant = new provider.Grant({ accountId, clientId: CLIENT_ID });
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
