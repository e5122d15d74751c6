import type { Needs } from "../../../application/ports/ports.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { BatonError, type FieldError, invalidRequest } from "../../../domain/errors.ts";
import {
  type Client,
  clientProblems,
  type ClientTerms,
  DEFAULT_TERMS,
  ID_PREFIXES,
  isGeneratedId,
  secretProblem,
} from "../domain/client.ts";
import type { AppNeeds } from "./ports.ts";

export interface NewClient extends Partial<ClientTerms> {
  public?: boolean;
  clientId?: string;
  clientSecret?: string | null;
}

/** What only an import and BATON_APPS say of an app. */
export type Origin = Partial<Pick<Client, "secretHash" | "createdAt" | "isDeclared">>;

export type DraftPorts = AppNeeds<"crypto" | "clock" | "policy" | "resources">;

/** An app as it would be stored. Fails with `invalid_request`, naming every field that is not allowed. */
export function draftClient(
  ports: DraftPorts,
  { public: isPublic, clientId, clientSecret, ...terms }: NewClient,
  origin: Origin = {},
): Client {
  const { crypto, clock } = ports;
  const hasSecret = typeof clientSecret === "string" || Boolean(origin.secretHash);
  const message = isPublic
    ? hasSecret && "must be left out for a public client"
    : !hasSecret
    ? "is required, unless public is true"
    : typeof clientSecret === "string" && secretProblem(clientSecret);
  if (message) throw invalidRequest([{ field: "clientSecret", message }]);
  const id = ID_PREFIXES[clientId === undefined ? "own" : "chosen"] + crypto.randomId();
  return withTerms(ports, {
    ...DEFAULT_TERMS,
    ...!isPublic && { pkce: false, pkceOnceUsed: true },
    id,
    clientId: clientId ?? id,
    secretHash: clientSecret ? crypto.digest(clientSecret) : null,
    // A chosen id may have been another app's, whose revocations are still in the log.
    securityVersion: clientId === undefined ? 0 : parseInt(crypto.uuid().slice(-12), 16),
    revision: 0,
    createdAt: clock.now(),
    ...origin,
  }, { ...terms, name: terms.name ?? (isGeneratedId(clientId ?? "") ? undefined : clientId) });
}

export function withTerms(
  { policy, resources }: AppNeeds<"policy" | "resources">,
  client: Client,
  terms: Partial<ClientTerms>,
): Client {
  const given = Object.entries(terms).filter(([name, value]) => name in DEFAULT_TERMS && value !== undefined)
    .map(([name, value]) => [name, tidied(value)]);
  const merged = { ...client, ...terms.pkce !== undefined && { pkceOnceUsed: false }, ...Object.fromEntries(given) };
  const next: Client = { ...merged, name: merged.name ?? "" };
  const problems = clientProblems(next, policy);
  // One that is no longer configured may stay.
  if (next.resources.some((one) => !client.resources.includes(one) && !resources.some(({ url }) => url === one))) {
    problems.push({ field: "resources", message: "must be keys of BATON_RESOURCES" });
  }
  if (problems.length > 0) throw invalidRequest(problems);
  return next;
}

/** An empty text removes a value. */
function tidied(value: ClientTerms[keyof ClientTerms]): unknown {
  if (typeof value === "string") return value.trim() || null;
  return Array.isArray(value) ? [...new Set(value.map((item: string) => item.trim()).filter(Boolean))] : value;
}

/** Routes and commands take a name or a client id, so neither may be another app's in either sense. */
export async function clashOf(
  { users }: Needs<"users">,
  { id, clientId, name }: Client,
  others: readonly Client[],
): Promise<FieldError | undefined> {
  for (const [field, text] of Object.entries({ clientId, name })) {
    const other = others.find((one) => goesBy(one, text));
    if (other) return { field, message: `is taken by the app ${other.name} (${other.clientId})` };
  }
  // RFC 9700 section 4.15: the app's own tokens would have that user's `sub`.
  if (clientId !== id && await users.findById(clientId)) return { field: "clientId", message: "is the id of a user" };
}

export function goesBy({ name, clientId }: Client, text: string): boolean {
  return [name, clientId].some((own) => usernameKey(own) === usernameKey(text));
}

export async function demandFreeNames(ports: AppNeeds<"clients" | "users">, client: Client): Promise<void> {
  const clash = await clashOf(ports, client, (await ports.clients.list()).filter(({ id }) => id !== client.id));
  if (!clash) return;
  throw clash.field === "name" ? nameTaken() : new BatonError("client_name_taken", `clientId ${clash.message}.`);
}

export function nameTaken(): BatonError {
  return new BatonError("client_name_taken", "Another app has that name. Choose another.");
}
