import { deploy } from "../harness/deployment.ts";
import { type Load, loginBody } from "../harness/loads.ts";
import { figure, MEGABYTE, megabytes, type Report, standingsTable, table, under } from "../harness/report.ts";
import { measure, median, standing } from "../harness/rounds.ts";
import { linesFile } from "../harness/scratch.ts";
import { type Population, seed } from "../harness/seed.ts";
import { TokenQueue } from "../harness/token_queue.ts";
import type { Options } from "../options.ts";

const SESSIONS = 20_000;
const LOGINS_PER_SECOND = 1;
const LOGOUTS_PER_SECOND = 20;
const SAMPLE_EVERY_MS = 250;

export async function soak({ soakSeconds: seconds }: Options): Promise<Report> {
  await using deployment = await deploy("redis");
  // wrk overruns its duration a little.
  const paidForSeconds = seconds + 10;
  const load = mixedLoad(await seed(deployment, SESSIONS + paidForSeconds * LOGOUTS_PER_SECOND), paidForSeconds);
  await using server = await deployment.start();

  const memory: number[] = [];
  const sampler = setInterval(() => {
    try {
      memory.push(server.memoryBytes());
    } catch {
      // The server has exited, which the load reports.
    }
  }, SAMPLE_EVERY_MS);
  const result = await measure(server, load, { seconds }).finally(() => clearInterval(sampler));

  // The first quarter is left out of the comparison: caches and the heap are still filling.
  const quarters = mediansOfParts(memory, 4);
  const growthPercent = (quarters[3] / quarters[1] - 1) * 100;
  const mix = ["me", "refresh", "login", "logout"].map((name) => `${figure(result.counts[name])} /${name}`);
  const tenths = mediansOfParts(memory, 10);
  return {
    title: `A mixed soak of ${seconds} s`,
    method: `One run on Redis with Postgres: ${mix.join(", ")}. No request failed. Memory is sampled every ` +
      `${SAMPLE_EVERY_MS} ms; the second table has the median of each tenth of the run.`,
    tables: [
      standingsTable([standing("Baton", [result])]),
      table(tenths.map((_, index) => `to ${figure((index + 1) * seconds / 10)} s`), [tenths.map(megabytes)]),
    ],
    verdicts: [
      under(200, "Peak memory", { value: server.memoryBytes("VmHWM") / MEGABYTE, unit: "MB" }),
      under(5, "Growth of memory, second quarter to last", { value: growthPercent, unit: "%" }),
    ],
  };
}

function mixedLoad({ refreshTokens, logins }: Population, seconds: number): Load {
  const queue = new TokenQueue(refreshTokens.slice(0, SESSIONS));
  // Spread over the accounts, because a login past the session limit would end a session that is in use.
  const bodies = Array.from(
    { length: seconds * LOGINS_PER_SECOND },
    (_, index) => loginBody(logins[index % logins.length]),
  );
  const variables = {
    BENCH_LOGINS: linesFile(bodies),
    BENCH_LOGINS_PER_SECOND: String(LOGINS_PER_SECOND),
    BENCH_LEAVERS: linesFile(refreshTokens.slice(SESSIONS)),
    BENCH_LOGOUTS_PER_SECOND: String(LOGOUTS_PER_SECOND),
  };
  return { run: (server, options) => queue.spend(server, { script: "mixed", path: "/", variables }, options) };
}

function mediansOfParts(values: number[], parts: number): number[] {
  const edge = (part: number): number => Math.round(part * values.length / parts);
  return Array.from({ length: parts }, (_, part) => median(values.slice(edge(part), edge(part + 1))));
}
