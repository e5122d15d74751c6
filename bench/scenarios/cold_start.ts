import { deploy, type Deployment } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { MEGABYTE, type Report, under } from "../harness/report.ts";
import { median, takeTurns, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { STORE_NAMES } from "../harness/stores.ts";

interface Start {
  replyMs: number;
  idleBytes: number;
}

export async function coldStart(timing: Timing): Promise<Report> {
  await using postgres = await deploy("postgres");
  await using redis = await deploy("redis");
  const [alone, withRedis] = await medianStarts([postgres, redis], timing);
  return {
    title: "Cold start and idle memory",
    method: "From spawning the process, with DENO_DEPLOY set, to the reply to an authenticated GET /me. The database " +
      `is migrated and Deno's code cache is warm. Memory is read after ${timing.seconds} s without a request.`,
    tables: [],
    verdicts: [
      under(500, `First reply, ${STORE_NAMES.postgres}`, { value: alone.replyMs, unit: "ms" }),
      under(100, `Idle memory, ${STORE_NAMES.postgres}`, { value: alone.idleBytes / MEGABYTE, unit: "MB" }),
      under(600, `First reply, ${STORE_NAMES.redis}`, { value: withRedis.replyMs, unit: "ms" }),
    ],
  };
}

async function medianStarts(deployments: Deployment[], { rounds, seconds }: Timing): Promise<Start[]> {
  const players = [];
  for (const deployment of deployments) {
    const [token] = await accessTokens(deployment, (await seed(deployment, 1000)).logins, 1);
    // The first start may have to fill Deno's cache of compiled code.
    await start(deployment, { token, seconds });
    players.push({ deployment, token });
  }
  const results = await takeTurns(players, rounds, ({ deployment, token }) => start(deployment, { token, seconds }));
  return results.map((starts) => ({
    replyMs: median(starts.map(({ replyMs }) => replyMs)),
    idleBytes: median(starts.map(({ idleBytes }) => idleBytes)),
  }));
}

async function start(deployment: Deployment, { token, seconds }: { token: string; seconds: number }): Promise<Start> {
  await using server = await deployment.spawn({ DENO_DEPLOY: "1" });
  await server.get("/me", { token });
  const replyMs = server.ageMs;
  await pause(seconds * 1000);
  return { replyMs, idleBytes: server.memoryBytes() };
}
