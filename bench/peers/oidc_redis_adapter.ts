import type { Redis } from "ioredis";
import type { Adapter, AdapterPayload } from "oidc-provider";

/**
 * oidc-provider ships no store. Each step of a rotation is one round trip here, and a grant lists its tokens so that reuse can
 * revoke them. The look-up that only the device flow makes is left out.
 */
export function redisAdapter(redis: Redis): (model: string) => Adapter {
  const tokensOf = (grantId: string): string => `oidc:tokens:${grantId}`;

  return (model) => {
    const keyOf = (id: string): string => `oidc:${model}:${id}`;
    return {
      async upsert(id: string, payload: AdapterPayload, ttlSeconds: number): Promise<void> {
        const key = keyOf(id);
        const index = payload.grantId && tokensOf(payload.grantId);
        await Promise.all([
          redis.set(key, JSON.stringify(payload), "EX", ttlSeconds),
          model === "Session" && redis.set(`oidc:uid:${payload.uid}`, id, "EX", ttlSeconds),
          index && redis.rpush(index, key),
          index && redis.expire(index, ttlSeconds),
        ]);
      },
      async find(id: string): Promise<AdapterPayload | undefined> {
        const [json, consumed] = (await redis.get(keyOf(id)))?.split("\n") ?? [];
        return json ? Object.assign(JSON.parse(json), consumed && { consumed: Number(consumed) }) : undefined;
      },
      async consume(id: string): Promise<void> {
        // Appending needs no read and keeps the expiry.
        await redis.append(keyOf(id), `\n${Math.floor(Date.now() / 1000)}`);
      },
      async destroy(id: string): Promise<void> {
        await redis.del(keyOf(id));
      },
      async revokeByGrantId(grantId: string): Promise<void> {
        await redis.del(tokensOf(grantId), ...await redis.lrange(tokensOf(grantId), 0, -1));
      },
      async findByUid(uid: string): Promise<AdapterPayload | void> {
        return this.find(await redis.get(`oidc:uid:${uid}`) ?? "");
      },
      findByUserCode: () => Promise.reject(new Error("there is no device flow")),
    };
  };
}
