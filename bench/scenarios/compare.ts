import { deploy } from "../harness/deployment.ts";
import { firstSeenTokens, type Load, recurringTokens, rotations } from "../harness/loads.ts";
import { type Report, standingsTable } from "../harness/report.ts";
import { race } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import type { Options } from "../options.ts";

const SESSIONS = 10_000;
const RECURRING = 1000;

/** What a change costs or gains: this checkout and another take turns on the same stores. */
export async function compare(options: Options): Promise<Report> {
  if (!options.against) throw new Error("compare needs --against, a folder with another checkout of Baton");
  await using deployment = await deploy("redis", { beside: options.against });
  const { logins, refreshTokens } = await seed(deployment, 2 * SESSIONS);
  await using server = await deployment.start();
  const tokens = await accessTokens(deployment, logins.slice(0, RECURRING));
  const works: Record<string, () => Load> = {
    "POST /refresh": () => rotations(refreshTokens.splice(0, SESSIONS)),
    "GET /me": () => recurringTokens(tokens),
    "GET /me by cookie": () => recurringTokens(tokens, { byCookie: true }),
    "GET /verify": () => recurringTokens(tokens, { path: "/verify" }),
    "GET /me, first seen": firstSeenTokens(deployment, logins.slice(0, RECURRING)),
  };

  const tables = [];
  for (const [work, newLoad] of Object.entries(works)) {
    const standings = await race([
      { name: `${work}, this checkout`, server, load: newLoad() },
      { name: `${work}, the other`, server: deployment.other!, load: newLoad() },
    ], options);
    tables.push(standingsTable(standings, standings[1]));
  }
  return { title: "Against another checkout", method: "Both share Redis and Postgres.", tables, verdicts: [] };
}
