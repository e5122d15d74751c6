import { deploy, type Deployment } from "../harness/deployment.ts";
import { type Load, passwordLogins, postedLogins, steadyRate } from "../harness/loads.ts";
import { PASSWORD } from "../harness/population.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { measure, type Sample, standing, takeTurns, type Timing } from "../harness/rounds.ts";
import { seed } from "../harness/seed.ts";
import { Server } from "../harness/server.ts";
import { startPeer } from "../harness/peers.ts";

const ACCOUNTS = 1000;
/** Enough to keep the core busy. With many more, Better Auth's replies come in bursts, seconds apart. */
const CONNECTIONS = 4;

interface Player {
  name: string;
  load: Load;
  start(round: number): Promise<Server>;
}

export async function login(timing: Timing): Promise<Report> {
  // A round holds only a few logins a second, so there are fewer and longer ones.
  const seconds = timing.seconds * 5;
  const rounds = Math.ceil(timing.rounds / 2);
  await using deployment = await deploy("redis");
  await using other = await deploy("redis", { settings: { BATON_PASSWORD_HASH: "argon2id" } });
  const cost = deployment.settings.bcryptCost;
  async function baton(one: Deployment): Promise<Player> {
    return {
      name: `Baton, ${one.settings.passwordHash}`,
      load: passwordLogins((await seed(one, ACCOUNTS, { sessionsPerUser: 1 })).logins),
      start: (round) => one.start({ BATON_REDIS_PREFIX: `round${round}:` }),
    };
  }
  const own = [await baton(deployment), await baton(other)];
  const peer = await startPeer("better_auth", deployment.stores, { sessions: ACCOUNTS, variables: { PASSWORD } });
  await peer.server[Symbol.asyncDispose]();

  const players: Player[] = [
    ...own,
    { name: "Better Auth, scrypt", load: postedLogins("/api/auth/sign-in/email", peer.credentials), start: peer.start },
    {
      name: "bcrypt alone",
      load: own[0].load,
      start: () => Server.baseline("bcrypt", { PASSWORD, COST: String(cost) }),
    },
  ];
  const samples = await takeTurns(players, rounds, async ({ name, start, load }, round) => {
    const sample = await loginRound(await start(round), load, seconds);
    console.error(`  round ${round}, ${name}: ${figure(sample.perSecond)}/s`);
    return sample;
  });

  const standings = players.map(({ name }, index) => standing(name, samples[index]));
  const [withBcrypt, withArgon2id, rival, bcrypt] = standings;
  return {
    title: "Logins",
    method:
      `bcrypt at cost ${cost}, ${
        figure(ACCOUNTS)
      } accounts, Baton's rate limit on, ${CONNECTIONS} connections; ${rounds} rounds of ${seconds} s. ` +
      "The rate is taken from the first reply to the last. The p99 is time in the queue, and at most a round's length.",
    tables: [standingsTable(standings, rival)],
    verdicts: [ratioAtLeast(0.9, withBcrypt, bcrypt), ratioAtLeast(5, withArgon2id, rival)],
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
  const sample = await measure(server, load, { seconds, connections: CONNECTIONS });
  return { ...sample, perSecond: steadyRate(sample) };
}
