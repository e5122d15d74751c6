import { createClient } from "@redis/client";
import { pause } from "./interrupt.ts";
import type { Stores } from "./stores.ts";

export interface StoreTraffic {
  postgresStatements: number;
  /** As clients sent them: a script is one. */
  redisCommands: number;
  redisCommandsInScripts: number;
}

/** Everything that the stores themselves saw during `work`, read or write. Postgres needs `countStatements`. */
export async function storeTraffic({ postgres, redis }: Stores, work: () => Promise<void>): Promise<StoreTraffic> {
  const traffic: StoreTraffic = { postgresStatements: 0, redisCommands: 0, redisCommandsInScripts: 0 };
  using stack = new DisposableStack();
  if (redis) {
    // Redis's counters lump a script together with the commands inside it. MONITOR tells them apart.
    const client = await createClient({ url: redis.url, RESP: 2, socket: { reconnectStrategy: false } })
      .on("error", () => {}).connect();
    stack.defer(() => void client.destroy());
    await client.monitor((line) =>
      traffic[/^\S+ \[\d+ lua\]/.test(line) ? "redisCommandsInScripts" : "redisCommands"]++
    );
  }
  await postgres?.query("select pg_stat_statements_reset()");
  await work();
  await pause(50);
  const rows = await postgres?.query(
    "select coalesce(sum(calls), 0) as calls from pg_stat_statements where query !~ 'pg_stat_statements|pg_catalog'",
  );
  return { ...traffic, postgresStatements: Number(rows?.[0].calls ?? 0) };
}
