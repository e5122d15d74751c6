import { deploy } from "../harness/deployment.ts";
import { firstSeenTokens, type Load, recurringTokens } from "../harness/loads.ts";
import { figure, type Report, table, under } from "../harness/report.ts";
import type { Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { storeTraffic } from "../harness/store_traffic.ts";
import { STORE_NAMES } from "../harness/stores.ts";
import { CONNECTIONS } from "../harness/wrk.ts";

/** Each figure is per second. */
interface Reading {
  name: string;
  requests: number;
  postgres: number;
  redis: number;
  inScripts: number;
}

export async function storeReads({ seconds }: Timing): Promise<Report> {
  const readings = [...await readingsOn("redis", seconds), ...await readingsOn("postgres", seconds)];
  const highest = Math.max(...readings.map(({ postgres, redis }) => postgres + redis));
  return {
    title: "Store reads while checking tokens",
    method: `All that the stores saw during ${seconds} s of GET /me, by pg_stat_statements and Redis's MONITOR. ` +
      "A Redis script is one read; the commands inside it are shown apart.",
    tables: [table(
      ["Load", "Requests/s", "Postgres statements/s", "Redis commands/s", "Inside scripts/s"],
      readings.map((each) => [each.name, ...[each.requests, each.postgres, each.redis, each.inScripts].map(figure)]),
    )],
    verdicts: [under(10, "Store reads, at the worst load", { value: highest, unit: "a second" })],
  };
}

async function readingsOn(kind: "redis" | "postgres", seconds: number): Promise<Reading[]> {
  await using deployment = await deploy(kind, { countStatements: true });
  const { logins } = await seed(deployment, 1000);
  const recurring = recurringTokens(await accessTokens(deployment, logins));
  await using server = await deployment.start();
  await recurring.run(server, { seconds: 1 });

  async function read(name: string, load: Load, connections: number): Promise<Reading> {
    await load.prepare?.(seconds);
    let run = { requests: 0, seconds };
    const traffic = await storeTraffic(deployment.stores, async () => {
      run = await load.run(server, { seconds, connections });
    });
    // Revocations cannot stay current without a read, so a count of none means that the counting is broken.
    if (traffic.postgresStatements + traffic.redisCommands === 0) throw new Error("no store traffic was counted");
    return {
      name: `${STORE_NAMES[kind]}, ${name}`,
      requests: run.requests / run.seconds,
      postgres: traffic.postgresStatements / run.seconds,
      redis: traffic.redisCommands / run.seconds,
      inScripts: traffic.redisCommandsInScripts / run.seconds,
    };
  }

  return [
    await read("one connection", recurring, 1),
    await read("recurring tokens", recurring, CONNECTIONS),
    await read("first-seen tokens", firstSeenTokens(deployment, logins)(), CONNECTIONS),
  ];
}
