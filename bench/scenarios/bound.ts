import { hash, randomUUID } from "node:crypto";
import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK, SignJWT } from "jose";
import { Buffer } from "node:buffer";
import { refreshTokenOf } from "../../src/application/sessions/issue_tokens.ts";
import { signTicket } from "../../src/application/tickets/signed_tickets.ts";
import { onServerCore } from "../harness/cores.ts";
import { deploy, type Deployment } from "../harness/deployment.ts";
import { type Load, recurringTokens, rotations } from "../harness/loads.ts";
import { makeSession } from "../harness/population.ts";
import { type Report, standingsTable } from "../harness/report.ts";
import { type Contender, race, type Timing } from "../harness/rounds.ts";
import { accessTokens, type Login, seed } from "../harness/seed.ts";
import { TokenQueue } from "../harness/token_queue.ts";

const SESSIONS = 1000;

interface Holder extends Login {
  jwk: JWK;
  sign(typ: string, claims: Record<string, unknown>): Promise<string>;
}

/** The headers of a holder's request, when its session is at this generation. */
type Prover = (holder: Holder, generation: number) => Promise<Record<string, string>>;

export async function bound(timing: Timing): Promise<Report> {
  await using deployment = await deploy("redis");
  const { ports, settings: { issuer } } = deployment;
  const { logins, refreshTokens } = await seed(deployment, 10 * SESSIONS);
  await using server = await deployment.start();
  const refreshToken = ({ session }: Holder, generation: number): string =>
    refreshTokenOf(ports, { ...session, generation });
  const dpop = (holder: Holder, htm: string, path: string, ath?: string): Promise<string> =>
    holder.sign("dpop+jwt", { jti: randomUUID(), iat: Math.floor(Date.now() / 1000), htm, htu: issuer + path, ath });

  const checks: Contender[] = [{
    name: "GET /me, unbound",
    server,
    load: recurringTokens(await accessTokens(deployment, logins)),
  }];
  const renewals: Contender[] = [{ name: "POST /refresh, unbound", server, load: rotations(refreshTokens) }];
  for (const alg of ["Ed25519", "ES256"]) {
    const holders = await bind(deployment, logins, { alg, by: "dpop" });
    const tokens = await accessTokens(deployment, holders);
    const tokenOf = new Map(holders.map((holder, index) => [holder, tokens[index]]));
    checks.push({
      name: `GET /me, DPoP with ${alg}`,
      server,
      load: proved(deployment, holders, {
        method: "GET",
        path: "/me",
        async prove(holder) {
          const token = tokenOf.get(holder)!;
          return {
            Authorization: `DPoP ${token}`,
            DPoP: await dpop(holder, "GET", "/me", hash("sha256", token, "base64url")),
          };
        },
      }),
    });
    renewals.push({
      name: `POST /refresh, DPoP with ${alg}`,
      server,
      load: proved(deployment, holders, {
        method: "POST",
        path: "/refresh",
        prove: async (holder, generation) => ({
          "X-Refresh-Token": refreshToken(holder, generation),
          DPoP: await dpop(holder, "POST", "/refresh"),
        }),
      }),
    });
  }
  renewals.push({
    name: "A browser's signed renewal, with ES256",
    server,
    load: proved(deployment, await bind(deployment, logins, { alg: "ES256", by: "browser" }), {
      method: "POST",
      path: "/device-binding/refresh",
      prove: async ({ session: { id }, jwk, sign }, generation) => ({
        "Sec-Secure-Session-Id": `${id}.${Buffer.from(JSON.stringify(jwk)).toString("base64url")}`,
        "Secure-Session-Response": await sign("dbsc+jwt", {
          jti: signTicket(ports, `renew ${id} ${generation}`, 120_000),
        }),
      }),
    }),
  });

  const tables = [await race(checks, timing), await race(renewals, timing)].map((standings) =>
    standingsTable(standings, standings[0])
  );
  const method =
    `${SESSIONS} bound sessions, each with a key of its own. Every proof is new, and is signed between rounds.`;
  return { title: "Bound sessions", method, tables, verdicts: [] };
}

/** Gives each user one more session, which is bound to a new key. */
function bind(
  { ports }: Deployment,
  logins: Login[],
  { alg, by }: { alg: string; by: "dpop" | "browser" },
): Promise<Holder[]> {
  return onServerCore(async () => {
    const holders: Holder[] = [];
    for (const [index, { user }] of logins.entries()) {
      const { publicKey, privateKey } = await generateKeyPair(alg);
      const jwk = await exportJWK(publicKey);
      const thumbprint = await calculateJwkThumbprint(jwk);
      const binding = by === "dpop" ? { dpop: thumbprint } : { browser: { origin: thumbprint } };
      const session = { ...makeSession(ports, user, index), binding };
      await ports.sessions.create(session);
      holders.push({
        user,
        session,
        jwk,
        sign: (typ, claims) => new SignJWT(claims).setProtectedHeader({ typ, alg, jwk }).sign(privateKey),
      });
    }
    return holders;
  });
}

/** Well above what a core verifies. If the proofs do run out, the run fails. */
const PROOFS_PER_SECOND = 12_000;

function proved(
  { ports }: Deployment,
  holders: Holder[],
  { method, path, prove }: { method: string; path: string; prove: Prover },
): Load {
  let queue = new TokenQueue();
  let perSecond = PROOFS_PER_SECOND;
  return {
    prepare: (seconds) =>
      onServerCore(async () => {
        const stored = await Promise.all(holders.map(({ session }) => ports.sessions.find(session.id)));
        const lines: string[] = [];
        for (let step = 0; lines.length < seconds * perSecond; step++) {
          const requests = await Promise.all(
            holders.map((holder, index) => prove(holder, stored[index]!.generation + step)),
          );
          lines.push(...requests.map((headers) => Object.entries(headers).flat().join("\t")));
        }
        // wrk makes one request that it never sends.
        queue = new TokenQueue([lines[0], ...lines]);
      }),
    async run(server, options) {
      const result = await queue.spend(
        server,
        { script: "proved", path, variables: { BENCH_METHOD: method } },
        options,
      );
      perSecond = Math.max(3000, 2.5 * result.requests / result.seconds);
      return result;
    },
  };
}
