import { opensWhole, RECORDED } from "../../formats/opens_whole.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";

for (const [file, recorded] of RECORDED) {
  testWith(["redis-server"], `the Redis keys of ${file} open whole`, async () => {
    await using redis = await startRedis();
    for (const command of recorded.redis.redis) await redis.command(...command);
    await opensWhole(recorded.redis, redis.url);
  });
}
