import type { Ports } from "../../src/application/ports/ports.ts";
import { operator } from "../../src/domain/caller.ts";
import { createClient } from "../../src/features/apps/application/manage_clients.ts";
import type { AppPorts } from "../../src/features/apps/application/ports.ts";
import { deploy } from "../harness/deployment.ts";
import { codeFlows, REDIRECT_URI } from "../harness/loads.ts";
import { startPeer } from "../harness/peers.ts";
import { figure, ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { race, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";

const BROWSERS = 1000;

export async function codeFlow(timing: Timing): Promise<Report> {
  await using deployment = await deploy("redis");
  const tokens = await accessTokens(deployment, (await seed(deployment, BROWSERS)).logins);
  const { client, secret = "" } = await createClient(
    deployment.ports as Ports & AppPorts,
    { name: "bench", redirectUris: [REDIRECT_URI] },
    operator("cli"),
  );
  await using server = await deployment.start();
  const peer = await startPeer("oidc_provider", deployment.stores, {
    sessions: BROWSERS,
    variables: { CODE_FLOW: REDIRECT_URI },
  });
  await using peerServer = peer.server;
  const [baton, rival] = await race([{
    name: "Baton",
    server,
    load: codeFlows(tokens.map((token) => `__Host-baton_access=${token}`), {
      client_id: client.id,
      client_secret: secret,
      authorize: "/oauth/authorize",
      token: "/oauth/token",
    }),
  }, {
    name: "oidc-provider",
    server: peerServer,
    load: codeFlows(peer.credentials, {
      client_id: "bench",
      client_secret: "bench",
      authorize: "/auth",
      token: "/token",
    }),
  }], timing);
  return {
    title: "Code flows for a browser that is logged in",
    method:
      `${figure(BROWSERS)} browsers in turn. A flow is an authorization request and the redemption of its code, with ` +
      "PKCE and a client secret, for an RS256 ID token, an access token and a refresh token. The p99 is of single requests.",
    tables: [standingsTable([baton, rival], rival)],
    verdicts: [ratioAtLeast(1, baton, rival)],
  };
}
