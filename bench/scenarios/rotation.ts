import { deploy, type Deployment } from "../harness/deployment.ts";
import { rotations } from "../harness/loads.ts";
import { startPeer } from "../harness/peers.ts";
import { SESSIONS_PER_USER } from "../harness/population.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { type Contender, fastest, race, type Timing } from "../harness/rounds.ts";
import { seed } from "../harness/seed.ts";
import { Server } from "../harness/server.ts";
import { STORE_NAMES } from "../harness/stores.ts";

/** Few enough that every contender comes round to the tokens that it issued itself. */
const SESSIONS = 10_000;

export async function rotation(timing: Timing): Promise<Report> {
  await using stack = new AsyncDisposableStack();
  const full = stack.use(await deploy("redis"));

  async function baton(name: string, deployment: Deployment): Promise<Contender> {
    const load = rotations((await seed(deployment, SESSIONS)).refreshTokens);
    return { name: `Baton, ${name}`, load, server: stack.use(await deployment.start()) };
  }

  async function peer(name: string, program: "oidc_provider" | "openauth"): Promise<Contender> {
    const { server, credentials } = await startPeer(program, full.stores, { sessions: SESSIONS });
    return { name, server: stack.use(server), load: rotations(credentials, "oauth") };
  }

  const standings = await race([
    await baton(STORE_NAMES.redis, full),
    await peer("oidc-provider", "oidc_provider"),
    await peer("OpenAuth", "openauth"),
    await baton(STORE_NAMES.postgres, stack.use(await deploy("postgres"))),
    await baton(STORE_NAMES.sqlite, stack.use(await deploy("sqlite"))),
    {
      name: "The floor",
      server: stack.use(await Server.baseline("floor", full.stores.variables)),
      load: rotations(Array.from({ length: SESSIONS }, () => `${crypto.randomUUID()}.0`)),
    },
  ], timing);
  const [subject, oidcProvider, openAuth] = standings;
  const rival = fastest(oidcProvider, openAuth);
  return {
    title: "Rotations",
    method: `${figure(SESSIONS)} sessions each, ${SESSIONS_PER_USER} a user. Every token is spent once, its ` +
      "successor joins the queue, and no token was issued twice. The peers share Baton's Redis and Postgres. " +
      "The floor is Hono with one Redis read, one compare-and-swap and one Ed25519 signature.",
    tables: [standingsTable(standings, rival)],
    verdicts: [ratioAtLeast(3, subject, rival), ratioAtLeast(0.6, subject, standings.at(-1)!)],
  };
}
