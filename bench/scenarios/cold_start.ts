import { deploy } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { MEGABYTE, type Report, under } from "../harness/report.ts";
import { median, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { STORE_NAMES, type StoreKind } from "../harness/stores.ts";

export async function coldStart(timing: Timing): Promise<Report> {
  const [alone, withRedis] = [await startsOn("postgres", timing), await startsOn("redis", timing)];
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

/** The medians. */
async function startsOn(kind: StoreKind, { rounds, seconds }: Timing): Promise<{ replyMs: number; idleBytes: number }> {
  await using deployment = await deploy(kind);
  const [token] = await accessTokens(deployment, (await seed(deployment, 1000)).logins, 1);
  const [times, sizes]: number[][] = [[], []];
  for (let round = 0; round <= rounds; round++) {
    await using server = await deployment.spawn({ DENO_DEPLOY: "1" });
    await server.get("/me", { token });
    times.push(server.ageMs);
    await pause(seconds * 1000);
    sizes.push(server.memoryBytes());
  }
  // The first start may have to fill Deno's cache of compiled code.
  return { replyMs: median(times.slice(1)), idleBytes: median(sizes.slice(1)) };
}
