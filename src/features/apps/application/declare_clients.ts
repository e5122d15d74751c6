import { operator } from "../../../domain/caller.ts";
import { hasCode, SetupError } from "../../../domain/errors.ts";
import { type Client, isPublic, termsOf } from "../domain/client.ts";
import { changeClient, changesBetween, type ClientPorts, removeClient, storeClient } from "./manage_clients.ts";
import { clashOf, goesBy } from "./vet_client.ts";

const SYSTEM = operator("system");

/**
 * Makes the store agree with BATON_APPS, and writes nothing if it does. An app that has such a client id already is
 * taken over with its grants. Instances may do this at once: whichever loses a write looks again.
 */
export async function declareClients(ports: ClientPorts, declared: readonly Client[]): Promise<void> {
  const wanted = new Map(declared.map((client) => [client.clientId, client]));
  // A public app needs consent and the other kind does not, so a change of kind makes a new app.
  const isKept = (client: Client): boolean =>
    wanted.has(client.clientId) ? isPublic(client) === isPublic(wanted.get(client.clientId)!) : !client.isDeclared;
  const stored = await ports.clients.list();
  const undeclared = stored.filter((client) => !client.isDeclared && !wanted.has(client.clientId));
  for (const client of declared) await vetDeclared(ports, client, [...undeclared, ...declared]);

  try {
    for (const client of stored.filter((one) => !isKept(one))) {
      if (!await removeClient(ports, client, SYSTEM)) return await declareClients(ports, declared);
    }
    const kept = stored.filter((client) => isKept(client) && wanted.has(client.clientId));
    const change = (id: string, to: Partial<Client>): Promise<Client> =>
      changeClient(ports, id, { caller: SYSTEM, decide: (client) => ({ ...client, ...to }) });
    // So that a name can pass from one app to another.
    for (const { id, clientId, name } of kept) {
      if (declared.some((other) => other.clientId !== clientId && goesBy(other, name))) {
        await change(id, { name: clientId });
      }
    }
    for (const client of declared) {
      const old = kept.find(({ clientId }) => clientId === client.clientId);
      // A declaration that is silent about PKCE leaves it as it is.
      const pkce = old && client.pkceOnceUsed && { pkce: old.pkce, pkceOnceUsed: old.pkceOnceUsed || !old.pkce };
      const to = { ...termsOf(client), ...pkce, secretHash: client.secretHash, isDeclared: true };
      if (!old) await storeClient(ports, client, SYSTEM);
      else if (changesBetween(old, { ...old, ...to }).length > 0) await change(old.id, to);
    }
  } catch (error) {
    const isRace = hasCode(error, "client_name_taken") || hasCode(error, "not_found");
    if (!isRace || JSON.stringify(await ports.clients.list()) === JSON.stringify(stored)) throw error;
    await declareClients(ports, declared);
  }
}

/** Before anything is written. */
async function vetDeclared(ports: ClientPorts, client: Client, others: readonly Client[]): Promise<void> {
  const problem = await clashOf(ports, client, others.filter((other) => other !== client));
  if (problem) {
    throw new SetupError(`BATON_APPS has a fault in ${client.clientId}: ${problem.field} ${problem.message}.`);
  }
}
