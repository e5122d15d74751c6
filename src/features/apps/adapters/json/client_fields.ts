import * as z from "zod";
import { removableText, text } from "../../../../adapters/http/plumbing/fields.ts";
import { ID_TOKEN_ALGORITHMS } from "../../domain/client.ts";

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
  idTokenAlg: z.enum(ID_TOKEN_ALGORITHMS, `must be ${ID_TOKEN_ALGORITHMS.join(" or ")}`).optional(),
});

export const newClient = clientTerms.extend({
  name: text.optional(),
  public: flag,
  clientId: text.optional(),
  clientSecret: text.nullable().optional(),
});
