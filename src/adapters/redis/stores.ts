import type { Clock } from "../../application/ports/clock.ts";
import type { Stores } from "../../application/ports/ports.ts";
import type { RedisConnection } from "./connection.ts";
import { isDenial, probeRedis } from "./probe.ts";
import { RedisRevocationLog } from "./revocation_log.ts";
import { RedisSessionStore } from "./session_store.ts";
import { RedisThrottleStore } from "./throttle_store.ts";

/** Moves sessions, revocations and throttles to Redis, which expires them by itself. */
export function withRedis(stores: Stores, redis: RedisConnection, options: { clock: Clock; prefix: string }): Stores {
  const log = new RedisRevocationLog(redis, stores.revocationLog, options);
  return {
    ...stores,
    sessions: new RedisSessionStore(redis, options.clock, options),
    revocationLog: {
      append: (entries) => log.append(entries),
      read: (cursor) =>
        log.read(cursor).catch(async (error: unknown) => {
          // Start-up's first read races the probe. It must not pass a denial off as an outage.
          if (cursor === null && isDenial(error)) await probeRedis(redis, options.prefix);
          throw error;
        }),
    },
    throttles: new RedisThrottleStore(redis, options.clock, options),
    housekeeping: {
      sweep: (times) => stores.housekeeping.sweep(times),
      async probe() {
        await Promise.all([stores.housekeeping.probe(), probeRedis(redis, options.prefix)]);
      },
    },
  };
}
