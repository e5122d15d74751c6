// jose alone: no framework, and one key imported ahead. It verifies Baton's own tokens and gives Baton's reply.

import { importJWK, jwtVerify } from "jose";
import { listen } from "./listen.ts";

const key = await importJWK(JSON.parse(Deno.env.get("JWK")!));
const expected = { issuer: Deno.env.get("ISSUER"), audience: Deno.env.get("AUDIENCE"), typ: "at+jwt" };

listen(async (request) => {
  const token = request.headers.get("Authorization")?.slice("Bearer ".length) ?? "";
  const { sub, username, roles, permissions, sid } = (await jwtVerify(token, key, expected)).payload;
  return Response.json({ id: sub, username, roles, permissions, sessionId: sid });
});
