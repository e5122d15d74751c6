import sql, { join, raw, type Sql } from "sql-template-tag";
import { USER_COLUMNS, userValues } from "../../src/adapters/sql/user_rows.ts";
import { issueTokens } from "../../src/application/issue_tokens.ts";
import { formatRefreshToken, macInput } from "../../src/domain/refresh_token.ts";
import type { Session } from "../../src/domain/session.ts";
import type { User } from "../../src/domain/user.ts";
import { onServerCore } from "./cores.ts";
import type { Deployment } from "./deployment.ts";
import { interrupted, pause } from "./interrupt.ts";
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
  const { ports, database, stores } = deployment;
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
      await Promise.all([
        database.write(insert(sql`baton_users (${USER_COLUMNS})`, users.map(userValues))),
        ...stores.redis
          ? sessions.map((each) => ports.sessions.create(each))
          : [database.write(insertSessions(sessions))],
      ]);
      for (const session of sessions) {
        const { id: sessionId, generation } = session;
        const mac = ports.crypto.mac(macInput(session, generation));
        population.refreshTokens.push(formatRefreshToken({ sessionId, generation, mac }));
      }
      if (start === 0) population.logins = logins;
      await pause(0);
    }
  });
  shuffle(population.refreshTokens);
  await settle(stores);
  return population;
}

/** Signed as Baton signs them. No two are alike, even for one session. */
export function accessTokens({ ports }: Deployment, logins: Login[], count = logins.length): Promise<string[]> {
  return onServerCore(async () => {
    const tokens: string[] = [];
    while (tokens.length < count) {
      interrupted.throwIfAborted();
      const now = ports.clock.now();
      const batch = logins.slice(0, count - tokens.length).map((login) => issueTokens(ports, { ...login, now }));
      for (const { accessToken } of await Promise.all(batch)) tokens.push(accessToken);
    }
    return tokens;
  });
}

/** The SQL session store commits row by row, which would take many minutes for a million. */
function insertSessions(sessions: Session[]): Sql {
  const rows = sessions.map((session) => ({
    id: session.id,
    user_id: session.userId,
    security_version: session.securityVersion,
    salt: session.salt,
    generation: session.generation,
    spent_at: JSON.stringify(session.spentAt),
    retry_key_hash: session.retryKeyHash,
    access_ttl_ms: session.accessTtlMs,
    created_at: session.createdAt,
    last_used_at: session.lastUsedAt,
    expires_at: session.expiresAt,
    deadline: session.deadline,
    address: session.address,
    user_agent: session.userAgent,
    sweep_at: session.expiresAt,
  }));
  return insert(raw(`baton_sessions (${Object.keys(rows[0]).join(", ")})`), rows.map(Object.values));
}

function insert(target: Sql, rows: (string | number | null)[][]): Sql {
  return sql`insert into ${target} values ${join(rows.map((row) => sql`(${join(row)})`))}`;
}

function shuffle(items: string[]): void {
  for (let last = items.length - 1; last > 0; last--) {
    const other = Math.floor(Math.random() * (last + 1));
    [items[last], items[other]] = [items[other], items[last]];
  }
}
