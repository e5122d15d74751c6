// OpenAuth on @hono/node-server, with Baton's lifetimes and grace period. It ships no Redis storage, so this file has
// one of a command a call. It signs with ES256, which is not a setting, and reads no account when it rotates. Its
// request log is silenced, since Baton does not log a successful refresh either.

import { randomBytes, randomUUID } from "node:crypto";
import { serve } from "@hono/node-server";
import { issuer } from "@openauthjs/openauth/issuer";
import { joinKey, splitKey, Storage, type StorageAdapter } from "@openauthjs/openauth/storage/storage";
import { createSubjects } from "@openauthjs/openauth/subject";
import { array, object, string } from "valibot";
import * as peer from "./peer.ts";

const redis = peer.connectRedis();
const ttl = { access: peer.ACCESS_TTL_SECONDS, refresh: peer.REFRESH_TTL_SECONDS };

const storage: StorageAdapter = {
  async get(key: string[]): Promise<Record<string, unknown> | undefined> {
    const json = await redis.get(joinKey(key));
    return json === null ? undefined : JSON.parse(json);
  },
  async set(key: string[], value: unknown, expiry?: Date): Promise<void> {
    const json = JSON.stringify(value);
    await (expiry ? redis.set(joinKey(key), json, "PXAT", expiry.getTime()) : redis.set(joinKey(key), json));
  },
  async remove(key: string[]): Promise<void> {
    await redis.del(joinKey(key));
  },
  async *scan(prefix: string[]): AsyncIterable<[string[], unknown]> {
    for await (const keys of redis.scanStream({ match: `${joinKey(prefix)}*`, count: 10_000 })) {
      for (const key of keys as string[]) yield [splitKey(key), await storage.get(splitKey(key))];
    }
  },
};

if (peer.SEEDING) {
  const users = Array.from({ length: Math.ceil(peer.SESSIONS / peer.SESSIONS_PER_USER) }, (_, index) => ({
    subject: `user:${randomBytes(8).toString("hex")}`,
    properties: { id: randomUUID(), username: `user${index}@example.com`, roles: ["user"] },
  }));
  // The record that its own authorization-code grant leaves behind.
  await peer.seed(async (index) => {
    const user = users[index % users.length];
    const token = randomUUID();
    const record = { ...user, type: "user", clientID: "bench", ttl, nextToken: randomUUID() };
    await Storage.set(storage, ["oauth:refresh", user.subject, token], record, ttl.refresh);
    return `${user.subject}:${token}`;
  });
}

console.log = (): void => {};
const app = issuer({
  storage,
  subjects: createSubjects({ user: object({ id: string(), username: string(), roles: array(string()) }) }),
  providers: {},
  ttl: { ...ttl, reuse: peer.GRACE_SECONDS },
  success: () => Promise.reject(new Error("the benchmark only refreshes")),
});
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: peer.PORT });
