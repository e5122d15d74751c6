import { deploy } from "../harness/deployment.ts";
import { recurringTokens } from "../harness/loads.ts";
import { figure, MEGABYTE, ratioAtLeast, type Report, standingsTable, under } from "../harness/report.ts";
import { measure, race, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";

const [FEW, MANY] = [1000, 100_000];

export async function manyTokens(timing: Timing): Promise<Report> {
  await using deployment = await deploy("redis");
  const tokens = await accessTokens(deployment, (await seed(deployment, FEW)).logins, MANY);
  await using quiet = await deployment.start();
  await using busy = await deployment.start();
  const load = recurringTokens(tokens);
  // Each round starts at the first token, so a long one has to show the server all of them.
  for (let seconds = 10; (await measure(busy, load, { seconds })).requests < MANY; seconds *= 2);
  const [many, few] = await race([
    { name: `${figure(MANY)} tokens`, server: busy, load },
    { name: `${figure(FEW)} tokens`, server: quiet, load: recurringTokens(tokens.slice(0, FEW)) },
  ], timing);
  return {
    title: "Authenticated GET /me, many tokens in use at once",
    method: "Each server gets its tokens in turn, and has seen all of them before the first round.",
    tables: [standingsTable([many, few], few)],
    verdicts: [
      ratioAtLeast(0.8, many, few),
      under(200, "Peak memory", { value: busy.memoryBytes("VmHWM") / MEGABYTE, unit: "MB" }),
    ],
  };
}
