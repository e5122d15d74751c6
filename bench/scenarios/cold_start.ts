import { deploy } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { figure, MEGABYTE, megabytes, type Report, table, under } from "../harness/report.ts";
import { median, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";

export async function coldStart({ rounds, seconds }: Timing): Promise<Report> {
  await using deployment = await deploy("postgres");
  const [token] = await accessTokens(deployment, (await seed(deployment, 1000)).logins, 1);

  const starts: { replyMs: number; idleBytes: number }[] = [];
  for (let round = 0; round <= rounds; round++) {
    await using server = await deployment.spawn({ DENO_DEPLOY: "1" });
    await server.get("/me", { token });
    const replyMs = server.ageMs;
    await pause(seconds * 1000);
    // The first start may have to fill Deno's cache of compiled code.
    if (round > 0) starts.push({ replyMs, idleBytes: server.memoryBytes() });
  }
  return {
    title: "Cold start and idle memory, Postgres alone",
    method: "From spawning the process, with DENO_DEPLOY set, to the reply to an authenticated GET /me. The database " +
      `is migrated and Deno's code cache is warm. Memory is read after ${seconds} s without a request.`,
    tables: [table(
      ["Start", "First reply", "Idle memory"],
      starts.map(({ replyMs, idleBytes }, index) => [String(index + 1), `${figure(replyMs)} ms`, megabytes(idleBytes)]),
    )],
    verdicts: [
      under(500, "Cold start to first reply", { value: median(starts.map(({ replyMs }) => replyMs)), unit: "ms" }),
      under(120, "Idle memory", { value: median(starts.map(({ idleBytes }) => idleBytes)) / MEGABYTE, unit: "MB" }),
    ],
  };
}
