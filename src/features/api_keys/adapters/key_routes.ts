import * as z from "zod";
import { NEEDS_PROOF, SENSITIVE } from "../../../adapters/http/api/own_account.ts";
import * as schemas from "../../../adapters/http/api/schemas.ts";
import { bearerToken } from "../../../adapters/http/guard/token_headers.ts";
import { text } from "../../../adapters/http/plumbing/fields.ts";
import { empty, json } from "../../../adapters/http/routing/replies.ts";
import { parameter, type Route, route } from "../../../adapters/http/routing/route.ts";
import type { Services } from "../../../adapters/http/routing/services.ts";
import { isoTime } from "../../../adapters/json/records.ts";
import { ownUser } from "../../../application/accounts/own_user.ts";
import { demandFreshProof } from "../../../application/gate/fresh_proof.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { KeyTextPorts } from "../application/key_text.ts";
import { createKey, deleteKey, tradeKey } from "../application/manage_keys.ts";
import { type ApiKey, keysOf } from "../domain/api_key.ts";

const keySchema = z.object({
  id: z.string(),
  name: z.string(),
  permissions: schemas.names,
  createdAt: schemas.time,
  expiresAt: schemas.time,
  lastUsedAt: schemas.time.nullable(),
});
const OWN = { path: "/me/api-keys", access: "user", isStrict: true } as const;

export function keyView({ id, name, permissions, createdAt, expiresAt, lastUsedAt }: ApiKey): object {
  return {
    id,
    name,
    permissions,
    createdAt: isoTime(createdAt),
    expiresAt: isoTime(expiresAt),
    lastUsedAt: lastUsedAt === null ? null : isoTime(lastUsedAt),
  };
}

export function keyRoutes({ ports }: Services<KeyTextPorts>): Route[] {
  return [
    route({
      ...OWN,
      method: "POST",
      summary: "Make an API key. It is shown only here",
      body: SENSITIVE.body.extend({
        name: text,
        permissions: z.array(text).optional(),
        expiresAt: z.iso.datetime({ offset: true }).or(z.iso.date()).optional(),
      }),
      reply: { status: 201, schema: keySchema.extend({ key: z.string() }) },
      errors: NEEDS_PROOF,
    }, async ({ body: { expiresAt, ...body }, principal, caller }) => {
      const proof = await demandFreshProof(ports, { ...body, principal, caller });
      const made = await createKey(ports, proof, {
        ...body,
        expiresAt: expiresAt === undefined ? undefined : Date.parse(expiresAt),
      });
      return json({ ...keyView(made.key), key: made.text }, 201);
    }),

    route(
      {
        ...OWN,
        method: "GET",
        summary: "List one's API keys",
        reply: { status: 200, schema: z.object({ apiKeys: z.array(keySchema) }) },
      },
      async ({ principal }) => json({ apiKeys: keysOf(await ownUser(ports, principal)).map(keyView) }),
    ),

    route(
      {
        ...OWN,
        method: "DELETE",
        path: "/me/api-keys/:id",
        summary: "Delete an API key",
        reply: { status: 204 },
        errors: ["not_found"],
      },
      async ({ c, principal, caller }) => {
        await deleteKey(ports, await ownUser(ports, principal), { id: parameter(c, "id"), caller });
        return empty();
      },
    ),

    route({
      method: "POST",
      path: "/api-keys/token",
      access: "public",
      summary: "Trade the API key that is sent as a bearer token for an access token",
      reply: { status: 200, schema: z.object({ accessToken: z.string(), expiresIn: z.int() }) },
      errors: ["missing_token", "invalid_token"],
      quiet: true,
    }, async ({ c }) => {
      const key = bearerToken(c.req.raw.headers);
      if (key === undefined) throw new BatonError("missing_token", "Send the API key as Authorization: Bearer <key>.");
      const { accessToken, expiresInSeconds: expiresIn } = await tradeKey(ports, key);
      return json({ accessToken, expiresIn });
    }),
  ];
}
