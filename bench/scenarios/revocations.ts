import { tokenRevocation } from "../../src/domain/sessions/revocation.ts";
import { deploy, type Deployment } from "../harness/deployment.ts";
import { pause } from "../harness/interrupt.ts";
import { recurringTokens } from "../harness/loads.ts";
import { figure, ratioAtLeast, type Report, standingsTable, table } from "../harness/report.ts";
import { race, type Timing } from "../harness/rounds.ts";
import { accessTokens, seed } from "../harness/seed.ts";
import type { Server } from "../harness/server.ts";
import { settle } from "../harness/stores.ts";

const REVOCATIONS = 100_000;
const BATCH = 1000;

export async function revocations(timing: Timing): Promise<Report> {
  await using clean = await deploy("redis");
  await using burdened = await deploy("redis");
  const cleanTokens = await accessTokens(clean, (await seed(clean, 1000)).logins);
  const { logins } = await seed(burdened, 1000);
  const [revokedToken, ...liveTokens] = await accessTokens(burdened, logins);

  await using running = await burdened.start();
  await running.get("/me", { token: revokedToken });
  await revokeMany(burdened, { lastId: logins[0].session.id });
  const askedAt = performance.now();
  await expectRevoked(running, revokedToken);
  const runningMs = performance.now() - askedAt;
  await running[Symbol.asyncDispose]();

  await using cleanServer = await clean.spawn();
  await cleanServer.get("/me", { token: cleanTokens[0] });
  const cleanMs = cleanServer.ageMs;
  await cleanServer.untilIdle();
  await using server = await burdened.spawn();
  await expectRevoked(server, revokedToken);
  const coldMs = server.ageMs;
  await server.untilIdle();

  const [none, many] = await race([
    { name: "no revocations", server: cleanServer, load: recurringTokens(cleanTokens) },
    { name: `${figure(REVOCATIONS)} revocations`, server, load: recurringTokens(liveTokens) },
  ], timing);
  const pages = await pageSizes(burdened);
  const largest = Math.max(...pages);
  return {
    title: `${many.name} within one token lifetime`,
    method: "GET /me with recurring tokens, on Redis with Postgres. An instance has caught up when it refuses the " +
      "token that was revoked last. Pages are counted by following the log's cursors from the start.",
    tables: [
      standingsTable([none, many], none),
      table(["Time to the first reply", "ms"], [
        [`From process start, ${none.name}`, figure(cleanMs)],
        [`From process start, ${many.name}`, figure(coldMs)],
        ["On a running instance that slept through them all", figure(runningMs)],
      ]),
    ],
    verdicts: [ratioAtLeast(0.9, many, none), {
      measure: "Catch-up",
      result: `${pages.length} reads of at most ${figure(largest)} entries`,
      target: "paged",
      met: largest < REVOCATIONS,
    }],
  };
}

async function revokeMany({ ports, stores, settings }: Deployment, { lastId }: { lastId: string }): Promise<void> {
  const ids = [...Array.from({ length: REVOCATIONS - 1 }, () => ports.crypto.randomId()), lastId];
  for (let start = 0; start < ids.length; start += BATCH) {
    const lifetime = { now: ports.clock.now(), accessTtlMs: ports.policy.accessTtlMs };
    await ports.revocationLog.append(ids.slice(start, start + BATCH).map((id) => tokenRevocation(id, lifetime)));
  }
  await settle(stores);
  await pause(settings.revocationStaleness);
}

async function expectRevoked(server: Server, token: string): Promise<void> {
  const { code }: { code: string } = JSON.parse(await server.get("/me", { token, status: 401 }));
  if (code !== "token_revoked") throw new Error(`a revoked token was refused with ${code}`);
}

async function pageSizes({ ports }: Deployment): Promise<number[]> {
  const sizes: number[] = [];
  const ids = new Set<string>();
  let cursor: string | null = null;
  for (let more = true; more && sizes.length <= REVOCATIONS;) {
    const page = await ports.revocationLog.read(cursor);
    sizes.push(page.entries.length);
    for (const { id } of page.entries) ids.add(id);
    ({ cursor, more } = page);
  }
  if (ids.size !== REVOCATIONS) throw new Error(`the log gave ${ids.size} of ${REVOCATIONS} revocations`);
  return sizes;
}
