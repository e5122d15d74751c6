import * as z from "zod";
import { removableText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { unknownNames } from "../../../../adapters/http/plumbing/unknown_fields.ts";
import { parsed } from "../../../../adapters/http/plumbing/validation.ts";
import { invalidRequest } from "../../../../domain/errors.ts";

const texts = z.array(text).optional();
const flag = z.boolean().optional();
export const clientTerms = z.object({
  name: text,
  redirectUris: texts,
  logoutUris: texts,
  backchannelLogoutUri: removableText,
  roles: texts,
  audience: removableText,
  scopes: texts,
  resources: texts,
  pkce: flag,
  pkceOnceUsed: flag,
  consent: flag,
  deviceFlow: flag,
  requireDpop: flag,
  refreshGrace: z.union([z.int().transform(String), removableText]).optional(),
  clientCredentials: flag,
  idTokenOnRefresh: flag,
});

export const newClient = clientTerms.extend({
  name: text.optional(),
  public: flag,
  clientId: text.optional(),
  clientSecret: text.nullable().optional(),
});

/** For apps in a setting or a file, where a field that is misspelt must not pass for none. */
export function readStrictly<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const unknown = unknownNames(schema, input);
  if (unknown.length > 0) {
    throw invalidRequest(unknown.map((field) => ({ field, message: "is not a field of an app" })));
  }
  return parsed(schema, input, "it");
}
