import type { Load } from "./loads.ts";
import type { Server } from "./server.ts";
import type { WrkOptions, WrkResult } from "./wrk.ts";

/** With one core for both the requests and the compiler, a slow server is not warm after one short round. */
export const WARM_UP: { requests: number; maxRounds: number } = { requests: 15_000, maxRounds: 6 };

export interface Timing {
  seconds: number;
  rounds: number;
}

export interface Sample {
  perSecond: number;
  p99Ms: number;
  memoryBytes: number;
  /** Of the server's core. Well under 1, the limit was elsewhere: the stores, the disk or wrk. */
  cpuShare: number;
}

export interface Contender {
  name: string;
  server: Server;
  load: Load;
}

/** The medians of a contender's rounds. */
export interface Standing extends Sample {
  name: string;
  samples: Sample[];
}

/**
 * Warms each contender up, then lets them take turns.
 * `busy` is for a server under a second load, which never comes to rest.
 */
export async function race(contenders: Contender[], timing: Timing, { busy = false } = {}): Promise<Standing[]> {
  async function turn({ name, server, load }: Contender, label: string): Promise<Sample & WrkResult> {
    const sample = await measure(server, load, { seconds: timing.seconds });
    if (!busy) await server.untilIdle();
    console.error(`  ${label}, ${name}: ${Math.round(sample.perSecond)}/s`);
    return sample;
  }

  for (const contender of contenders) {
    for (let round = 0, requests = 0; round < WARM_UP.maxRounds && requests < WARM_UP.requests; round++) {
      requests += (await turn(contender, "warm-up")).requests;
    }
  }
  const samples = await takeTurns(contenders, timing.rounds, (contender, round) => turn(contender, `round ${round}`));
  for (const { load } of contenders) load.verify?.();
  return contenders.map(({ name }, index) => standing(name, samples[index]));
}

/** Gives each player's results. They take turns so that a slow minute of the machine falls on all alike. */
export async function takeTurns<Player, Result>(
  players: Player[],
  rounds: number,
  turn: (player: Player, round: number) => Promise<Result>,
): Promise<Result[][]> {
  const results = players.map((): Result[] => []);
  for (let round = 1; round <= rounds; round++) {
    for (const [index, player] of players.entries()) results[index].push(await turn(player, round));
  }
  return results;
}

export async function measure(server: Server, load: Load, options: WrkOptions): Promise<Sample & WrkResult> {
  await load.prepare?.(options.seconds);
  const cpuBefore = server.cpuSeconds();
  const result = await load.run(server, options);
  return {
    ...result,
    perSecond: result.requests / result.seconds,
    memoryBytes: server.memoryBytes(),
    cpuShare: (server.cpuSeconds() - cpuBefore) / result.seconds,
  };
}

export function standing(name: string, samples: Sample[]): Standing {
  const of = (field: keyof Sample): number => median(samples.map((sample) => sample[field]));
  return {
    name,
    samples,
    perSecond: of("perSecond"),
    p99Ms: of("p99Ms"),
    memoryBytes: of("memoryBytes"),
    cpuShare: of("cpuShare"),
  };
}

export function fastest(...standings: Standing[]): Standing {
  return standings.reduce((best, each) => each.perSecond > best.perSecond ? each : best);
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}
