// The least that a rotation with a store can cost: Hono, one Redis read, one compare-and-swap and one Ed25519 signature.
// A token is a session's id and generation in the clear. No account is read, and nothing is checked or has a deadline.
import { Buffer } from "node:buffer";
import { generateKeyPairSync, sign } from "node:crypto";
import { createClient } from "@redis/client";
import { Hono } from "hono";
import { listen } from "./listen.ts";

const SWAP = `
  if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
  redis.call('SET', KEYS[1], ARGV[2], 'PX', 1209600000)
  return 1`;

const redis = await createClient({ url: Deno.env.get("REDIS_URL"), commandOptions: { timeout: undefined } }).connect();
const sha = await redis.scriptLoad(SWAP);
const { privateKey } = generateKeyPairSync("ed25519");
const encoded = (value: object): string => Buffer.from(JSON.stringify(value)).toString("base64url");
const header = encoded({ alg: "EdDSA", typ: "at+jwt", kid: "k".repeat(16) });
/** These make the session and the access token about as long as Baton's. */
const [sessionRest, claims] = ["s".repeat(200), "c".repeat(270)];

listen(
  new Hono().post("/refresh", async (c) => {
    const [id, generation]: string[] = (await c.req.json<{ refreshToken: string }>()).refreshToken.split(".");
    const stored = await redis.sendCommand<string | null>(["GET", `floor:${id}`]) ?? "";
    const next = Number(generation) + 1;
    const signed = `${header}.${encoded({ sid: id, claims })}`;
    const accessToken = `${signed}.${sign(null, Buffer.from(signed), privateKey).toString("base64url")}`;
    const won = await redis.sendCommand<number>(["EVALSHA", sha, "1", `floor:${id}`, stored, `${next} ${sessionRest}`]);
    return won ? c.json({ accessToken, refreshToken: `${id}.${next}` }) : c.body(null, 409);
  }).fetch,
);
