import type { RedisConnection } from "./connection.ts";
import { isDenial } from "./probe.ts";

/** What Baton can work without, but the operator should know. */
export async function redisWarnings(redis: RedisConnection, prefix: string): Promise<string[]> {
  const warnings = await Promise.all([evictionWarning(redis, prefix), reshardingWarning(redis, prefix)]);
  return warnings.filter((warning) => warning !== undefined);
}

/** By INFO, because hosted Redis often denies CONFIG. */
async function evictionWarning(redis: RedisConnection, prefix: string): Promise<string | undefined> {
  const replies = await sendToEveryMaster(redis, prefix, ["INFO", "memory"]).catch(() => null);
  if (!replies) {
    return "Redis does not answer INFO, so Baton can check neither its eviction policy nor whether it has lost writes.";
  }
  const policy = replies.map((reply) => /maxmemory_policy:(\S+)/.exec(reply)?.[1]).find((name) =>
    name && name !== "noeviction"
  );
  return policy &&
    `Redis's eviction policy is ${policy}: when memory is short it drops sessions, throttles and revocations. ` +
      "Set maxmemory-policy noeviction.";
}

async function reshardingWarning(redis: RedisConnection, prefix: string): Promise<string | undefined> {
  const isDenied = redis.isCluster && await sendToEveryMaster(redis, prefix, ["ASKING"]).then(() => false, isDenial);
  return isDenied ? "Redis denies this user ASKING, so requests get 503 while their slot is being moved." : undefined;
}

async function sendToEveryMaster(redis: RedisConnection, prefix: string, command: string[]): Promise<string[]> {
  const keys = await redis.keyOnEveryMaster(`${prefix}probe`);
  return Promise.all(keys.map((key) => redis.sendToMasterOf<string>(key, command)));
}
