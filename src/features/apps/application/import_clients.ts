import type { AdminCaller } from "../../../domain/caller.ts";
import { type FieldError, invalidRequest } from "../../../domain/errors.ts";
import type { Client } from "../domain/client.ts";
import { changesBetween, type ClientPorts, storeClient } from "./manage_clients.ts";
import { clashOf } from "./vet_client.ts";

/** Adds the apps that the store lacks, once it is sure that all can be. One that is there just the same is left. */
export async function importClients(
  ports: ClientPorts,
  clients: readonly Client[],
  { skipsExisting, caller }: { skipsExisting: boolean; caller: AdminCaller },
): Promise<{ imported: string[]; skipped: string[] }> {
  const stored = await ports.clients.list();
  const [added, skipped, problems]: [Client[], string[], FieldError[]] = [[], [], []];
  for (const client of clients) {
    const old = stored.find(({ clientId }) => clientId === client.clientId);
    const isSame = old && changesBetween({ ...old, isDeclared: false }, client).length === 0;
    const clash = old
      ? !isSame && !skipsExisting && { field: "clientId", message: "is here with other settings; see --skip-existing" }
      : await clashOf(ports, client, [...stored, ...added]);
    if (clash) problems.push({ ...clash, field: `${client.name}: ${clash.field}` });
    else if (old) skipped.push(client.name);
    else added.push(client);
  }
  if (problems.length > 0) throw invalidRequest(problems);
  for (const client of added) await storeClient(ports, client, caller);
  return { imported: added.map(({ name }) => name), skipped };
}
