import * as z from "zod";
import { field, tick, ticks } from "../../../../adapters/http/pages/page.tsx";
import { type Edits, editsOf } from "../../../../adapters/http/pages/shell/edits.ts";
import { optionalText } from "../../../../adapters/http/plumbing/fields.ts";
import type { Needs } from "../../../../application/ports/ports.ts";
import { type Client, type ClientTerms, isPublic, termsOf } from "../../domain/client.ts";
import { splitUris } from "../../domain/redirect_uri.ts";

const uris = field.transform((lines) => lines.split(/\s+/).flatMap(splitUris).filter(Boolean));
const line = field.transform((value) => value.trim() || null);

export const appForm = z.object({
  name: field.transform((value) => value.trim()),
  redirectUris: uris,
  logoutUris: uris,
  backchannelLogoutUri: line,
  roles: ticks,
  audience: line,
  scopes: field.transform((words) => words.split(/[\s,]+/).filter(Boolean)),
  public: tick,
  resources: ticks,
  refreshGrace: line,
  deviceFlow: tick,
  requireDpop: tick,
  skipsConsent: tick,
  pkce: tick,
  clientCredentials: tick,
  idTokenOnRefresh: tick,
  eddsa: tick,
  shown: optionalText,
}).transform(({ skipsConsent, eddsa, ...terms }) => ({
  ...terms,
  consent: !skipsConsent,
  idTokenAlg: eddsa ? "EdDSA" as const : "RS256" as const,
}));

/** The terms as a form compares them. It has the roles in the order of the settings. */
export function shownTerms(client: Client): ClientTerms {
  return { ...termsOf(client), roles: client.roles.toSorted(), resources: client.resources.toSorted() };
}

export function appEdits(
  ports: Needs<"crypto">,
  client: Client,
  { shown, ...given }: z.output<typeof appForm>,
): Edits<ClientTerms> {
  // A public app's form has neither tick.
  const typed = {
    ...given,
    roles: given.roles.toSorted(),
    resources: given.resources.toSorted(),
    pkceOnceUsed: client.pkceOnceUsed,
    ...!isPublic(client) && { consent: client.consent },
    ...isPublic(client) && { pkce: true, clientCredentials: false },
  };
  return editsOf<ClientTerms>(ports, { shown, typed, current: shownTerms(client) });
}
