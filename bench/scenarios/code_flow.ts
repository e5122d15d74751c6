import type { Ports } from "../../src/application/ports/ports.ts";
import { operator } from "../../src/domain/caller.ts";
import { createClient } from "../../src/features/apps/application/manage_clients.ts";
import type { AppPorts } from "../../src/features/apps/application/ports.ts";
import { deploy } from "../harness/deployment.ts";
import { codeFlows, REDIRECT_URI } from "../harness/loads.ts";
import { startPeer } from "../harness/peers.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { type Contender, race, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";

const BROWSERS = 1000;

export async function codeFlow(timing: Timing): Promise<Report> {
  await using stack = new AsyncDisposableStack();
  const contenders: Contender[] = [];
  for (const idTokenAlg of ["EdDSA", "RS256"] as const) {
    // Each has stores of its own, so that no user has the other's grants.
    const deployment = stack.use(await deploy("redis"));
    const tokens = await accessTokens(deployment, (await seed(deployment, BROWSERS)).logins);
    const { client, secret = "" } = await createClient(
      deployment.ports as Ports & AppPorts,
      { name: "bench", redirectUris: [REDIRECT_URI], idTokenAlg },
      operator("cli"),
    );
    const peer = await startPeer("oidc_provider", deployment.stores, {
      sessions: BROWSERS,
      variables: { CODE_FLOW: REDIRECT_URI, ID_TOKEN_ALG: idTokenAlg },
    });
    const peerServer = stack.use(peer.server);
    contenders.push({
      name: `Baton, ${idTokenAlg}`,
      server: stack.use(await deployment.start()),
      load: codeFlows(tokens.map((token) => `__Host-baton_access=${token}`), {
        client_id: client.id,
        client_secret: secret,
        authorize: "/oauth/authorize",
        token: "/oauth/token",
      }),
    }, {
      name: `oidc-provider, ${idTokenAlg}`,
      server: peerServer,
      load: codeFlows(peer.credentials, {
        client_id: "bench",
        client_secret: "bench",
        authorize: "/auth",
        token: "/token",
      }),
    });
  }
  const standings = await race(contenders, timing);
  const [baton, rival] = standings;
  return {
    title: "Code flows for a browser that is logged in",
    method:
      `${figure(BROWSERS)} browsers in turn. A flow is an authorization request and the redemption of its code, with ` +
      "PKCE and a client secret, for an ID token, an access token and a refresh token. The p99 is of single requests.",
    tables: [standingsTable(standings, rival)],
    verdicts: [ratioAtLeast(1, baton, rival)],
  };
}
