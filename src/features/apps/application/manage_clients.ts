import { inTurn } from "../../../application/accounts/in_turn.ts";
import { auditEvent } from "../../../application/audit/record_audit.ts";
import { portsFor } from "../../../application/keys/key_sets.ts";
import { type KeyPorts, prepareKeys } from "../../../application/keys/manage_keys.ts";
import { plan, type Planned } from "../../../application/outbox/follow_ups.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { type EndPorts, finishEnding } from "../../../application/sessions/end_sessions.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { unknownClient } from "../../../domain/oauth_error.ts";
import { clientRevocationId } from "../../../domain/sessions/revocation.ts";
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

export type ClientPorts = AppNeeds<"clients" | "idKeys"> & KeyPorts & EndPorts;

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
  const planned = followUpOf(ports, client, { caller, what: "created" });
  if (!await ports.clients.create(client, [planned.message])) throw nameTaken();
  await finishEnding(ports, planned);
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
  const planned = followUpOf(ports, client, { caller, what: "deleted", outdated: client });
  if (!await ports.clients.delete(client, [planned.message])) return deleteClient(ports, client.id, caller);
  await finishEnding(ports, planned);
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
  const { id } = await clientNamed(ports, name);
  const { next, planned } = await inTurn(ports.clients, id, async () => {
    while (true) {
      const client = await clientNamed(ports, id);
      const decided = edit.decide(client);
      const outdated = outdatesTokens(client, decided) ? client : undefined;
      const next = {
        ...decided,
        securityVersion: client.securityVersion + (outdated ? 1 : 0),
        revision: client.revision + 1,
      };
      const planned = followUpOf(ports, next, { ...edit, outdated });
      if (await ports.clients.replace(next, [planned.message])) return { next, planned };
      if (((await namesake(ports, next.name)) ?? client).id !== id) throw nameTaken();
    }
  });
  await finishEnding(ports, planned);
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

function newSecret({ crypto }: Needs<"crypto">): string {
  return `${SECRET_PREFIX}${crypto.randomId()}${crypto.randomId()}`;
}

/** The audit record and, if its tokens die, the revocation of the version that the app had. */
function followUpOf(
  ports: ClientPorts,
  { name }: Client,
  { caller, what, outdated }: { caller: AdminCaller; what: string; outdated?: Client },
): Planned {
  return plan(ports, {
    revoked: outdated && [clientRevocationId(outdated.id, outdated.securityVersion)],
    records: [auditEvent<AppAuditType>(ports, "client_changed", { caller, detail: `${name}: ${what}` })],
  });
}

function nameTaken(): BatonError {
  return new BatonError("client_name_taken", "Another app has that name. Choose another.");
}
