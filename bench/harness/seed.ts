import { RedisSessionStore } from "../../src/adapters/redis/session_store.ts";
import { issueTokens } from "../../src/application/sessions/issue_tokens.ts";
import type { User } from "../../src/domain/accounts/user.ts";
import { formatRefreshToken, macInput } from "../../src/domain/sessions/refresh_token.ts";
import type { Session } from "../../src/domain/sessions/session.ts";
import { BulkRedis } from "./bulk_redis.ts";
import { openBulkSql, sessionRow, userRows } from "./bulk_sql.ts";
import { onServerCore } from "./cores.ts";
import type { Deployment } from "./deployment.ts";
import { pause } from "./interrupt.ts";
import { makeSession, makeUser, PASSWORD, SESSIONS_PER_USER } from "./population.ts";
import { settle } from "./stores.ts";

const BATCH = 1000;

export interface Login {
  user: User;
  session: Session;
}

export interface Population {
  /** One for each session, shuffled, so that a run of any length is spread over all of them. */
  refreshTokens: string[];
  /** The first thousand sessions. */
  logins: Login[];
}

export async function seed(
  deployment: Deployment,
  sessionCount: number,
  { sessionsPerUser = SESSIONS_PER_USER } = {},
): Promise<Population> {
  const { ports, settings, stores } = deployment;
  await using bulkSql = openBulkSql(deployment);
  const bulkRedis = settings.redisUrl && new BulkRedis(settings.redisUrl);
  const redisSessions = bulkRedis && new RedisSessionStore(bulkRedis, ports.clock, { prefix: settings.redisPrefix });
  const population: Population = { refreshTokens: [], logins: [] };
  await onServerCore(async () => {
    const passwordHash = await ports.passwords.hash(PASSWORD);
    for (let start = 0; start < sessionCount; start += BATCH) {
      const length = Math.min(BATCH, sessionCount - start);
      const users = Array.from({ length: Math.ceil(length / sessionsPerUser) }, () => makeUser(ports, passwordHash));
      const logins = Array.from({ length }, (_, index): Login => {
        const user = users[index % users.length];
        return { user, session: makeSession(ports, user, start + index) };
      });
      const sessions = logins.map(({ session }) => session);
      await bulkSql.insert("baton_users", userRows(users));
      if (redisSessions) await Promise.all(sessions.map((session) => redisSessions.create(session)));
      else await bulkSql.insert("baton_sessions", sessions.map(sessionRow));
      for (const session of sessions) {
        const { id: sessionId, generation } = session;
        const mac = ports.crypto.mac(macInput(session, generation));
        population.refreshTokens.push(formatRefreshToken({ sessionId, generation, mac }));
      }
      if (start === 0) population.logins = logins;
      await pause(0);
    }
  });
  await bulkSql.finish();
  if (stores.redis) await bulkRedis?.pipeTo(stores.redis.port);
  shuffle(population.refreshTokens);
  await settle(stores);
  return population;
}

/** Signed as Baton signs them. No two are alike, even for one session. */
export function accessTokens({ ports }: Deployment, logins: Login[], count = logins.length): Promise<string[]> {
  return onServerCore(async () => {
    const tokens: string[] = [];
    while (tokens.length < count) {
      // Signing never waits, so without a pause the stores' replies would go unread until their deadline.
      await pause(1);
      const now = ports.clock.now();
      const batch = logins.slice(0, count - tokens.length).map((login) =>
        issueTokens(ports, { ...login, now, keyThumbprint: login.session.binding?.dpop })
      );
      for (const { accessToken } of await Promise.all(batch)) tokens.push(accessToken);
    }
    return tokens;
  });
}

function shuffle(items: string[]): void {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(Math.random() * (last + 1));
    [items[last], items[other]] = [items[other], items[last]];
  }
}
