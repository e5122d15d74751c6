import { deploy } from "../harness/deployment.ts";
import { type Load, passwordLogins, steadyRate } from "../harness/loads.ts";
import { PASSWORD } from "../harness/population.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { measure, type Sample, standing, takeTurns, type Timing } from "../harness/rounds.ts";
import { seed } from "../harness/seed.ts";
import { Server } from "../harness/server.ts";

const ACCOUNTS = 1000;

export async function login(timing: Timing): Promise<Report> {
  // A round holds only a few logins a second, so there are fewer and longer ones.
  const seconds = timing.seconds * 5;
  const rounds = Math.ceil(timing.rounds / 2);
  await using deployment = await deploy("redis");
  const { logins } = await seed(deployment, ACCOUNTS, { sessionsPerUser: 1 });
  const cost = deployment.settings.bcryptCost;
  const load = passwordLogins(logins);

  const contenders = [
    { name: "Baton", start: (round: number) => deployment.start({ BATON_REDIS_PREFIX: `round${round}:` }) },
    { name: "bcrypt alone", start: () => Server.baseline("bcrypt", { PASSWORD, COST: String(cost) }) },
  ];
  const samples = await takeTurns(contenders, rounds, async ({ name, start }, round) => {
    const sample = await loginRound(await start(round), load, seconds);
    console.error(`  round ${round}, ${name}: ${figure(sample.perSecond)}/s`);
    return sample;
  });
  const [baton, bcrypt] = contenders.map(({ name }, index) => standing(name, samples[index]));
  return {
    title: "Logins",
    method: `Cost ${cost}, ${figure(ACCOUNTS)} accounts, the rate limit on; ${rounds} rounds of ${seconds} s. ` +
      "The rate is taken from the first reply to the last. The p99 is time in the queue, and at most a round's length.",
    tables: [standingsTable([baton, bcrypt], bcrypt)],
    verdicts: [ratioAtLeast(0.9, baton, bcrypt)],
  };
}

/**
 * Ends the server, because the hashes still in its queue would take the core from the next round. Those logins stay
 * counted as guesses, which is why each round of Baton has Redis keys of its own.
 */
async function loginRound(started: Server, load: Load, seconds: number): Promise<Sample> {
  await using server = started;
  await load.run(server, { seconds: 2, connections: 1 });
  await server.untilIdle();
  const sample = await measure(server, load, { seconds });
  return { ...sample, perSecond: steadyRate(sample) };
}
