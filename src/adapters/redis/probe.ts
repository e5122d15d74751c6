import { SetupError } from "../../domain/errors.ts";
import { describeError } from "../log/logger.ts";
import { type RedisConnection, script } from "./connection.ts";

/** Sessions, their index and throttles. An ACL may allow one kind of key and not another. */
const KINDS_OF_KEY = ["s:", "u:", "t:"];

/** How Redis 6.2, 7.0 and 7.2 word a refusal inside a script. The last is for a command that was renamed away. */
const DENIED_IN_SCRIPT = ["user executing the script", "ACL failure in script", "Unknown Redis command"];

// Every command that the stores use. SET is first because a full server refuses only a script's first write, and last
// so that the key expires even if DEL is denied.
const TRY_EVERY_COMMAND = script(`
  local denied = {}
  for _, command in ipairs({
    { 'SET', 1, 'PX', 1000 }, { 'GET' }, { 'PTTL' }, { 'PEXPIRE', 1000 }, { 'EXISTS' }, { 'GETDEL' },
    { 'ZADD', 1, 1 }, { 'ZRANGE', 0, -1 }, { 'ZREM', 1 },
    { 'HSET', 1, 1 }, { 'HINCRBY', 1, 1 }, { 'HGET', 1 }, { 'HMGET', 1 }, { 'HDEL', 1 },
    { 'SET', 1, 'PX', 1000 }, { 'DEL' },
  }) do
    local reply = redis.pcall(command[1], KEYS[1], unpack(command, 2))
    local failure = type(reply) == 'table' and reply.err or ''
    if ${DENIED_IN_SCRIPT.map((words) => `string.find(failure, '${words}')`).join(" or ")} then
      denied[#denied + 1] = command[1]
    elseif failure ~= '' and #denied == 0 then
      return reply
    end
  end
  return denied`);

/**
 * Fails with `unavailable` unless every master takes writes, and with a `SetupError` that names what the user is
 * denied. It costs four short scripts a master, sent together, and leaves no key.
 */
export async function probeRedis(redis: RedisConnection, prefix: string): Promise<void> {
  const outcomes = await Promise.allSettled(KINDS_OF_KEY.map(async (kind, index) => {
    const keys = await redis.keyOnEveryMaster(`${prefix}${kind}probe`);
    return Promise.allSettled(keys.flatMap((key) => [
      redis.run<string[]>(TRY_EVERY_COMMAND, key),
      // Otherwise EVAL is sent only to a server that has forgotten a script.
      ...index === 0 ? [redis.sendToMasterOf<string[]>(key, ["EVAL", "return {}", "1", key])] : [],
    ]));
  }));
  const results = outcomes.flatMap((outcome) => outcome.status === "fulfilled" ? outcome.value : [outcome]);
  const denied = new Set(
    results.flatMap((result) => result.status === "fulfilled" ? result.value : deniedBy(result.reason, prefix)),
  );
  if (denied.size > 0) {
    throw new SetupError(
      `REDIS_URL: Redis denies this user ${[...denied].join(", ")}, which Baton needs. ` +
        `An ACL of ~${prefix}* +@read +@write +@scripting +@connection +info is enough for the servers with the data.`,
    );
  }
  for (const result of results) if (result.status === "rejected") throw result.reason;
}

export function isDenial(error: unknown): boolean {
  const text = describeError(error);
  return ["NOPERM", ...DENIED_IN_SCRIPT].some((words) => text.includes(words));
}

function deniedBy(error: unknown, prefix: string): string[] {
  const text = describeError(error);
  const command = /(?:NOPERM.* to run the|unknown command) ['`]([\w|]+)/.exec(text)?.[1];
  if (command) return [command.toUpperCase().replace("|", " ")];
  return /NOPERM.*\bkeys?\b/.test(text) ? [`keys under ${prefix}`] : [];
}
