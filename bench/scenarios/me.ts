import type { Variables } from "../../tests/support/service.ts";
import { deploy } from "../harness/deployment.ts";
import { recurringTokens, sessionCookies } from "../harness/loads.ts";
import { startPeer } from "../harness/peers.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { type Contender, fastest, race, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import { Server } from "../harness/server.ts";

const SESSIONS = 1000;

export async function me(timing: Timing): Promise<Report> {
  await using stack = new AsyncDisposableStack();
  const deployment = stack.use(await deploy("redis"));
  const tokens = await accessTokens(deployment, (await seed(deployment, SESSIONS)).logins);
  const [load, server] = [recurringTokens(tokens), stack.use(await deployment.start())];

  async function betterAuth(name: string, variables?: Variables): Promise<Contender> {
    const { server, credentials } = await startPeer("better_auth", deployment.stores, {
      sessions: SESSIONS,
      variables,
    });
    return { name, server: stack.use(server), load: sessionCookies(credentials) };
  }

  const standings = await race([
    { name: "Baton", server, load },
    { name: "Baton, by cookie", server, load: recurringTokens(tokens, { byCookie: true }) },
    { name: "Baton, /verify", server, load: recurringTokens(tokens, { path: "/verify" }) },
    { name: "bare Hono", server: stack.use(await Server.baseline("hono")), load },
    await betterAuth("Better Auth, Redis"),
    await betterAuth("Better Auth, cookie cache", { COOKIE_CACHE: "on" }),
  ], timing);
  const [baton, byCookie, verify, hono, ...peers] = standings;
  const rival = fastest(...peers);
  return {
    title: "Authenticated GET /me, recurring tokens",
    method: `${figure(SESSIONS)} sessions in turn. Bare Hono gets the same requests and checks nothing. ` +
      "Better Auth answers get-session, and the faster of its two set-ups counts.",
    tables: [standingsTable(standings, rival)],
    verdicts: [ratioAtLeast(20, baton, rival), ...[baton, byCookie, verify].map((one) => ratioAtLeast(0.6, one, hono))],
  };
}
