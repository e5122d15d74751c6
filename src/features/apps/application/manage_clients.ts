import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import { portsFor } from "../../../application/keys/key_sets.ts";
import { type KeyPorts, prepareKeys } from "../../../application/keys/manage_keys.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { revoke } from "../../../application/sessions/end_sessions.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { unknownClient } from "../../../domain/oauth_error.ts";
import { clientRevocationId, tokenRevocation } from "../../../domain/sessions/revocation.ts";
import type { AppAuditType } from "../domain/audit_types.ts";
import {
  type Client,
  clientProblems,
  type ClientTerms,
  DEFAULT_TERMS,
  isClientId,
  isPublic,
  outdatesTokens,
} from "../domain/client.ts";
import { type AppNeeds, idKeySet } from "./ports.ts";

export type ClientPorts = AppNeeds<"clients" | "idKeys" | "crypto" | "revocationLog" | "revocations"> & KeyPorts;

export const SECRET_PREFIX = "bcs1_";

/** `secret` is there only when it has just been made. It is stored hashed. */
export interface Registered {
  client: Client;
  secret?: string;
}

export async function createClient(
  ports: ClientPorts,
  { public: isPublic, ...terms }: Partial<ClientTerms> & { public?: boolean },
  caller: AdminCaller,
): Promise<Registered> {
  const { crypto, clock } = ports;
  const secret = isPublic ? undefined : newSecret(ports);
  const client = withTerms(ports, {
    ...DEFAULT_TERMS,
    id: `app_${crypto.randomId()}`,
    secretHash: secret ? crypto.digest(secret) : null,
    securityVersion: 0,
    revision: 0,
    createdAt: clock.now(),
  }, terms);
  // Now, so that the key is in the key set before the app first reads that.
  await prepareKeys(portsFor(ports, idKeySet(ports)));
  if (!await ports.clients.create(client)) throw nameTaken();
  await record(ports, client, { caller, what: "created" });
  return { client, secret };
}

/** By its id or its name. */
export async function clientNamed({ clients }: AppNeeds<"clients">, name: string): Promise<Client> {
  const client = isClientId(name) ? await clients.find(name) : await namesake({ clients }, name);
  if (!client) throw new BatonError("not_found", "No app has that name or client id. List the apps to see them.");
  return client;
}

export function updateClient(
  ports: ClientPorts,
  name: string,
  { caller, ...terms }: Partial<ClientTerms> & { caller: AdminCaller },
): Promise<Client> {
  return change(ports, name, { caller, what: "changed", decide: (client) => withTerms(ports, client, terms) });
}

/** The old secret stops working at once. */
export async function rotateClientSecret(ports: ClientPorts, name: string, caller: AdminCaller): Promise<Registered> {
  const secret = newSecret(ports);
  function decide(client: Client): Client {
    if (isPublic(client)) throw invalidRequest([{ field: "client", message: "is public, and so has no secret" }]);
    return { ...client, secretHash: ports.crypto.digest(secret) };
  }
  return { client: await change(ports, name, { caller, what: "given a new secret", decide }), secret };
}

/** Its grants stay stored until they expire, but no one can present them any more. */
export async function deleteClient(ports: ClientPorts, name: string, caller: AdminCaller): Promise<Client> {
  const client = await clientNamed(ports, name);
  // Before, for a crash in between, and after, for a token that was signed in between.
  await revokeTokens(ports, client);
  if (!await ports.clients.delete(client)) return deleteClient(ports, client.id, caller);
  await revokeTokens(ports, client);
  await record(ports, client, { caller, what: "deleted" });
  return client;
}

/** An app at the token endpoint. A public one has only its id to show. */
export async function authenticateClient(
  { clients, crypto }: AppNeeds<"clients" | "crypto">,
  { id, secret }: { id: string | undefined; secret: string | undefined },
): Promise<Client> {
  const client = id && isClientId(id) ? await clients.find(id) : null;
  if (client && client.secretHash === (secret ? crypto.digest(secret) : null)) return client;
  throw unknownClient();
}

async function change(
  ports: ClientPorts,
  name: string,
  edit: { caller: AdminCaller; what: string; decide(client: Client): Client },
): Promise<Client> {
  const client = await clientNamed(ports, name);
  const decided = edit.decide(client);
  const isOutdating = outdatesTokens(client, decided);
  const next = {
    ...decided,
    securityVersion: client.securityVersion + Number(isOutdating),
    revision: client.revision + 1,
  };
  if (!await ports.clients.replace(next)) {
    if (((await namesake(ports, next.name)) ?? client).id !== client.id) throw nameTaken();
    return change(ports, client.id, edit);
  }
  if (isOutdating) await revokeTokens(ports, client);
  await record(ports, next, edit);
  return next;
}

function withTerms({ policy }: Needs<"policy">, client: Client, terms: Partial<ClientTerms>): Client {
  const given = Object.entries(terms).filter(([name, value]) => name in DEFAULT_TERMS && value !== undefined)
    .map(([name, value]) => [name, tidied(value)]);
  const merged = { ...client, ...Object.fromEntries(given) };
  const next: Client = { ...merged, name: merged.name ?? "" };
  const problems = clientProblems(next, policy);
  if (problems.length > 0) throw invalidRequest(problems);
  return next;
}

/** An empty text removes a value. */
function tidied(value: ClientTerms[keyof ClientTerms]): unknown {
  if (typeof value === "string") return value.trim() || null;
  return Array.isArray(value) ? [...new Set(value.map((item: string) => item.trim()).filter(Boolean))] : value;
}

async function namesake({ clients }: AppNeeds<"clients">, name: string): Promise<Client | undefined> {
  return (await clients.list()).find((client) => usernameKey(client.name) === usernameKey(name));
}

function revokeTokens(ports: ClientPorts, { id, securityVersion }: Client): Promise<void> {
  const lifetime = { now: ports.clock.now(), accessTtlMs: ports.policy.accessTtlMs };
  return revoke(ports, [tokenRevocation(clientRevocationId(id, securityVersion), lifetime)]);
}

function newSecret({ crypto }: Needs<"crypto">): string {
  return `${SECRET_PREFIX}${crypto.randomId()}${crypto.randomId()}`;
}

function record(
  ports: AuditPorts,
  { name }: Client,
  { caller, what }: { caller: AdminCaller; what: string },
): Promise<void> {
  return recordAudit<AppAuditType>(ports, "client_changed", { caller, detail: `${name}: ${what}` });
}

function nameTaken(): BatonError {
  return new BatonError("client_name_taken", "Another app has that name. Choose another.");
}
