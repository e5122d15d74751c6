import type { Clock } from "../../application/ports/clock.ts";
import type { Stores } from "../../application/ports/ports.ts";
import type { RedisConnection } from "./connection.ts";
import { RedisRevocationLog } from "./revocation_log.ts";
import { RedisSessionStore } from "./session_store.ts";
import { RedisThrottleStore } from "./throttle_store.ts";

/** Moves sessions, revocations and throttles to Redis, which expires them by itself. */
export function withRedis(stores: Stores, redis: RedisConnection, options: { clock: Clock; prefix: string }): Stores {
  return {
    ...stores,
    sessions: new RedisSessionStore(redis, options.clock, options),
    revocationLog: new RedisRevocationLog(redis, stores.revocationLog, options),
    throttles: new RedisThrottleStore(redis, options.clock, options),
    housekeeping: {
      sweep: (times) => stores.housekeeping.sweep(times),
      async probe() {
        await Promise.all([
          stores.housekeeping.probe(),
          redis.send(["SET", `${options.prefix}probe`, "1", "PX", "1000"]),
          redis.sendToEveryMaster(["PING"]),
        ]);
      },
    },
  };
}

/** By INFO, because hosted Redis often denies CONFIG. */
export async function evictionWarning(redis: RedisConnection): Promise<string | undefined> {
  const replies = await redis.sendToEveryMaster<string>(["INFO", "memory"]).catch(() => null);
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
