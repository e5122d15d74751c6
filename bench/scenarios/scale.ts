import { deploy, type Deployment } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { rotations } from "../harness/loads.ts";
import { SESSIONS_PER_USER } from "../harness/population.ts";
import { figure, ratioAtLeast, type Report, standingsTable, table, under } from "../harness/report.ts";
import { type Contender, race } from "../harness/rounds.ts";
import { seed } from "../harness/seed.ts";
import { redisStatistic, STORE_NAMES, type StoreKind } from "../harness/stores.ts";
import type { Options } from "../options.ts";

interface Seeded {
  sessions: number;
  sessionsPerUser: number;
  refreshTokens: string[];
  redisBytesEach: number;
}

export async function scale(kind: StoreKind, options: Options): Promise<Report> {
  await using stack = new AsyncDisposableStack();
  const tenth = Math.round(options.sessions / 10);
  const populations: Seeded[] = [];
  const contenders: Contender[] = [];
  for (const sessions of [tenth, options.sessions]) {
    const deployment = stack.use(await deploy(kind));
    const seeded = await seedAndWeigh(deployment, sessions, SESSIONS_PER_USER);
    populations.push(seeded);
    const server = stack.use(await deployment.start());
    contenders.push({ name: `${figure(sessions)} sessions`, server, load: rotations(seeded.refreshTokens) });
  }
  const [small, large] = await race(contenders, options);
  const report: Report = {
    title: `${large.name} against ${figure(tenth)}, ${STORE_NAMES[kind]}`,
    method:
      `Rotations in random order over the whole population, ${SESSIONS_PER_USER} sessions a user. Each size has ` +
      "stores of its own. A seeded session has its full size: 8 rotation times, a retry key, an IPv4 address and a " +
      "browser's user agent.",
    tables: [standingsTable([small, large], small)],
    verdicts: [ratioAtLeast(0.8, large, small)],
  };
  if (kind !== "redis") return report;

  // The per-user index weighs most where no two sessions share one.
  const unshared = await seedAndWeigh(stack.use(await deploy(kind)), tenth, 1);
  report.tables.push(table(
    ["Sessions", "A user", "Growth of Redis's used_memory a session, the per-user index included"],
    [...populations, unshared].map((each) => [each.sessions, each.sessionsPerUser, each.redisBytesEach].map(figure)),
  ));
  report.verdicts.push(
    under(600, `A session in Redis, among ${large.name}`, { value: populations[1].redisBytesEach, unit: "bytes" }),
  );
  return report;
}

async function seedAndWeigh(deployment: Deployment, sessions: number, sessionsPerUser: number): Promise<Seeded> {
  const { redis } = deployment.stores;
  const usedBytes = (): Promise<number> => redis ? redisStatistic(redis, "used_memory") : Promise.resolve(0);
  const before = await usedBytes();
  const startedAt = performance.now();
  const { refreshTokens } = await seed(deployment, sessions, { sessionsPerUser });
  console.error(`  seeded ${figure(sessions)} sessions in ${figure((performance.now() - startedAt) / 1000)} s`);
  // Redis frees client buffers and outgrown hash tables in its idle time.
  if (redis) await pause(3000);
  return { sessions, sessionsPerUser, refreshTokens, redisBytesEach: (await usedBytes() - before) / sessions };
}
