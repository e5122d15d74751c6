// Better Auth on @hono/node-server, with users in Postgres and sessions in its own Redis secondary storage, so that
// get-session is one Redis read. With COOKIE_CACHE it reads no store at all, as its performance guide advises; a
// logout then goes unnoticed until the cookie expires. Its rate limit is off, because it would refuse the load and
// Baton has none on GET /me.

import process from "node:process";
import { redisStorage } from "@better-auth/redis-storage";
import { serve } from "@hono/node-server";
import { betterAuth, type BetterAuthOptions } from "better-auth";
import { hashPassword } from "better-auth/crypto";
import { getMigrations } from "better-auth/db/migration";
import * as peer from "./peer.ts";

const cookieCache = process.env.COOKIE_CACHE !== undefined;

/** With it, the users have this password, under its default scrypt. */
const { PASSWORD } = process.env;
const options = {
  emailAndPassword: { enabled: true },
  baseURL: peer.ORIGIN,
  secret: process.env.SECRET,
  database: peer.connectPostgres(),
  secondaryStorage: redisStorage({ client: peer.connectRedis() }),
  session: { cookieCache: { enabled: cookieCache, maxAge: peer.ACCESS_TTL_SECONDS } },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
} satisfies BetterAuthOptions;

if (peer.SEEDING) {
  await (await getMigrations(options)).runMigrations();
  // One hash for all, since scrypt would take minutes.
  const hash = await hashPassword(PASSWORD ?? "never checked");
  const password = { hash: (): Promise<string> => Promise.resolve(hash) };
  const auth = betterAuth({ ...options, emailAndPassword: { enabled: true, password } });
  await peer.seed(async (index) => {
    const email = `${cookieCache ? "cached" : "user"}${index}@example.com`;
    const body = { name: `User ${index}`, email, password: "never checked" };
    const { headers } = await auth.api.signUpEmail({ body, returnHeaders: true });
    if (PASSWORD) return JSON.stringify({ email, password: PASSWORD });
    return headers.getSetCookie().map((cookie) => cookie.split(";")[0]).join("; ");
  });
}

const auth = betterAuth(options);
serve({ fetch: (request) => auth.handler(request), hostname: "127.0.0.1", port: peer.PORT });
