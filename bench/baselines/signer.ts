// The least that a rotation can cost on Deno with jose: read the body, sign one access token of about Baton's size, and
// reply. There is no framework, store or check.

import { CompactSign, generateKeyPair } from "jose";
import { listen } from "./listen.ts";

const { privateKey } = await generateKeyPair("EdDSA");
const header = { alg: "EdDSA", typ: "at+jwt", kid: "k".repeat(16) };
const payload = new TextEncoder().encode(JSON.stringify({ claims: "c".repeat(310) }));

listen(async (request) => {
  await request.json();
  const accessToken = await new CompactSign(payload).setProtectedHeader(header).sign(privateKey);
  return Response.json({ accessToken, refreshToken: crypto.randomUUID() });
});
