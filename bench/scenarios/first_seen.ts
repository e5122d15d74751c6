import { deploy } from "../harness/deployment.ts";
import { firstSeenTokens } from "../harness/loads.ts";
import { ratioAtLeast, type Report, standingsTable } from "../harness/report.ts";
import { race, type Timing } from "../harness/rounds.ts";
import { seed } from "../harness/seed.ts";
import { Server } from "../harness/server.ts";

export async function firstSeen(timing: Timing): Promise<Report> {
  await using deployment = await deploy("redis");
  const newLoad = firstSeenTokens(deployment, (await seed(deployment, 1000)).logins);
  await using server = await deployment.start();
  await using baseline = await Server.baseline("jose", {
    JWK: JSON.stringify(JSON.parse(await server.get("/.well-known/jwks.json")).keys[0]),
    ISSUER: deployment.settings.issuer,
    AUDIENCE: deployment.settings.audience,
  });
  const [baton, jose] = await race([
    { name: "Baton", server, load: newLoad() },
    { name: "jose alone", server: baseline, load: newLoad() },
  ], timing);
  return {
    title: "Authenticated GET /me, every token seen for the first time",
    method: "Both get the same tokens, signed between rounds. Neither gets one twice, the warm-up included.",
    tables: [standingsTable([baton, jose], jose)],
    verdicts: [ratioAtLeast(0.9, baton, jose)],
  };
}
