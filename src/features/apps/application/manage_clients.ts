import { inTurn } from "../../../application/accounts/in_turn.ts";
import { auditEvent } from "../../../application/audit/record_audit.ts";
import { portsFor } from "../../../application/keys/key_sets.ts";
import { type KeyPorts, prepareKeys } from "../../../application/keys/manage_keys.ts";
import { plan, type Planned } from "../../../application/outbox/follow_ups.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { type EndPorts, finishEnding } from "../../../application/sessions/end_sessions.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import { differences } from "../../../domain/audit/differences.ts";
import { type AdminCaller, demandMatch } from "../../../domain/caller.ts";
import { BatonError, invalidRequest } from "../../../domain/errors.ts";
import { clientRevocationId } from "../../../domain/sessions/revocation.ts";
import type { AppAuditType } from "../domain/audit_types.ts";
import { type Client, type ClientTerms, isGeneratedId, isPublic, outdatesTokens, termsOf } from "../domain/client.ts";
import { type AppNeeds, idKeySet } from "./ports.ts";
import { demandFreeNames, draftClient, nameTaken, type NewClient, withTerms } from "./vet_client.ts";

export type ClientPorts = AppNeeds<"clients" | "idKeys" | "eddsaIdKeys" | "users" | "resources"> & KeyPorts & EndPorts;

export const SECRET_PREFIX = "bcs1_";

/** `secret` is there only when it has just been made. It is stored hashed. */
export interface Registered {
  client: Client;
  secret?: string;
}

export async function createClient(ports: ClientPorts, given: NewClient, caller: AdminCaller): Promise<Registered> {
  const secret = given.public ? given.clientSecret ?? undefined : given.clientSecret ?? newSecret(ports);
  return { client: await storeClient(ports, draftClient(ports, { ...given, clientSecret: secret }), caller), secret };
}

export async function storeClient(ports: ClientPorts, client: Client, caller: AdminCaller): Promise<Client> {
  await demandFreeNames(ports, client);
  await prepareIdKeys(ports, client);
  const planned = followUpOf(ports, client, { caller, what: "created" });
  if (!await ports.clients.create(client, [planned.message])) throw nameTaken();
  await finishEnding(ports, planned);
  return client;
}

/** Before the app is stored, so that the key is in the key set when the app first reads that. */
function prepareIdKeys(ports: ClientPorts, { idTokenAlg }: Client): Promise<void> {
  return prepareKeys(portsFor(ports, idKeySet(ports, idTokenAlg)));
}

/** By its client id or its name. */
export async function clientNamed({ clients }: AppNeeds<"clients">, name: string): Promise<Client> {
  const client = await (isGeneratedId(name) ? clients.find(name) : null) ?? await clients.findByClientId(name) ??
    (await clients.list()).find((one) => usernameKey(one.name) === usernameKey(name));
  return client ?? Promise.reject(noSuchClient());
}

/** For If-Match. */
export function clientTag({ crypto }: Needs<"crypto">, { id, revision }: Client): string {
  return crypto.digest(`${id} ${revision}`);
}

export function updateClient(
  ports: ClientPorts,
  name: string,
  { caller, ...terms }: Partial<ClientTerms> & { caller: AdminCaller },
): Promise<Client> {
  return changeClient(ports, name, { caller, decide: (client) => withTerms(ports, undeclared(client), terms) });
}

/** The old secret stops working at once. */
export async function rotateClientSecret(ports: ClientPorts, name: string, caller: AdminCaller): Promise<Registered> {
  const secret = newSecret(ports);
  function decide(client: Client): Client {
    if (isPublic(undeclared(client))) {
      throw invalidRequest([{ field: "client", message: "is public, and so has no secret" }]);
    }
    return { ...client, secretHash: ports.crypto.digest(secret) };
  }
  return { client: await changeClient(ports, name, { caller, what: "given a new secret", decide }), secret };
}

export async function deleteClient(ports: ClientPorts, name: string, caller: AdminCaller): Promise<Client> {
  const client = undeclared(await clientNamed(ports, name));
  demandMatch(caller, () => clientTag(ports, client));
  return await removeClient(ports, client, caller) ? client : deleteClient(ports, client.id, caller);
}

/** Its grants stay stored until they expire, but no one can present them any more. False if it has changed. */
export async function removeClient(ports: ClientPorts, client: Client, caller: AdminCaller): Promise<boolean> {
  const planned = followUpOf(ports, client, { caller, what: "deleted", outdated: client });
  if (!await ports.clients.delete(client, [planned.message])) return false;
  await finishEnding(ports, planned);
  return true;
}

/** A change that leaves the app as it is writes nothing. Its record leaves out a URI's query, which may hold a secret. */
export async function changeClient(
  ports: ClientPorts,
  name: string,
  { caller, what, decide }: { caller: AdminCaller; what?: string; decide(client: Client): Client },
): Promise<Client> {
  const { id } = await clientNamed(ports, name);
  const { next, planned } = await inTurn(ports.clients, id, async () => {
    while (true) {
      const client = await ports.clients.find(id);
      if (!client) throw noSuchClient();
      demandMatch(caller, () => clientTag(ports, client));
      const decided = decide(client);
      const changes = changesBetween(client, decided);
      if (changes.length === 0) return { next: client, planned: undefined };
      if (decided.name !== client.name) await demandFreeNames(ports, decided);
      if (decided.idTokenAlg !== client.idTokenAlg) await prepareIdKeys(ports, decided);
      const outdated = outdatesTokens(client, decided) ? client : undefined;
      const next = {
        ...decided,
        securityVersion: client.securityVersion + (outdated ? 1 : 0),
        revision: client.revision + 1,
      };
      const planned = followUpOf(ports, next, {
        caller,
        what: what ?? `changed (${changes.join(", ").replace(/\?[^"\s]+/g, "?…")})`,
        outdated,
      });
      if (await ports.clients.replace(next, [planned.message])) return { next, planned };
    }
  });
  if (planned) await finishEnding(ports, planned);
  return next;
}

/** For the audit trail. */
export function changesBetween(before: Client, after: Client): string[] {
  const shown = (client: Client): object => ({ ...termsOf(client), declared: client.isDeclared === true });
  return [
    ...differences(shown(before), shown(after)),
    ...before.secretHash === after.secretHash ? [] : ["clientSecret"],
  ];
}

function undeclared(client: Client): Client {
  if (!client.isDeclared) return client;
  throw invalidRequest([{ field: "client", message: "is declared in BATON_APPS. Change it there, and restart Baton" }]);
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
    revoked: outdated && [clientRevocationId(outdated.clientId, outdated.securityVersion)],
    records: [auditEvent<AppAuditType>(ports, "client_changed", { caller, detail: `${name}: ${what}` })],
  });
}

function noSuchClient(): BatonError {
  return new BatonError("not_found", "No app has that name or client id. List the apps to see them.");
}
