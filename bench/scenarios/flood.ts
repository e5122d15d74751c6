import { deploy } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { passwordLogins, recurringTokens, rotations, steadyRate } from "../harness/loads.ts";
import { figure, type Report, standingsTable, under } from "../harness/report.ts";
import { race, type Standing, type Timing, WARM_UP } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { CONNECTIONS } from "../harness/wrk.ts";

export async function flood(timing: Timing): Promise<Report> {
  await using deployment = await deploy("redis");
  const { refreshTokens, logins } = await seed(deployment, 10_000);
  const checks = recurringTokens(await accessTokens(deployment, logins));
  await using server = await deployment.start();
  const contenders = [
    { name: "GET /me", server, load: checks },
    { name: "POST /refresh", server, load: rotations(refreshTokens) },
  ];

  const raceOver = new AbortController();
  const limitSeconds = contenders.length * (timing.rounds + WARM_UP.maxRounds) * (timing.seconds + 2) + 60;
  const flooding = passwordLogins(logins).run(server, { seconds: limitSeconds, until: raceOver.signal });
  const racing = pause(1000).then((): Promise<Standing[]> => race(contenders, timing, { busy: true }))
    .finally(() => raceOver.abort());
  // Neither load may outlive the server, even if the other fails.
  await Promise.allSettled([flooding, racing]);
  const [standings, flooded] = [await racing, await flooding];
  if (flooded.seconds >= limitSeconds) throw new Error("the flood ended before the last round");

  const worst = ({ name, samples }: Standing): string =>
    `${figure(Math.max(...samples.map(({ p99Ms }) => p99Ms)))} ms for ${name}`;
  return {
    title: "GET /me and /refresh during a login flood",
    method: `${CONNECTIONS} more connections log in throughout, and got ${figure(steadyRate(flooded))} logins a ` +
      `second. No request of either load failed. The worst round's p99 was ${standings.map(worst).join(" and ")}.`,
    tables: [standingsTable(standings)],
    verdicts: standings.map(({ name, p99Ms }) => under(100, `p99 of ${name}`, { value: p99Ms, unit: "ms" })),
  };
}
