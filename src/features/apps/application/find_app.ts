import type { Caller } from "../../../domain/caller.ts";
import { type Client, ID_PREFIXES, isClientId } from "../domain/client.ts";
import type { AppNeeds } from "./ports.ts";

export type FindAppPorts = AppNeeds<"clients" | "guests">;

/** Registered or not, by the id that grants name. */
export async function findApp({ clients, guests }: FindAppPorts, id: string): Promise<Client | null> {
  return await (id.startsWith(ID_PREFIXES.guest) ? guests?.find(id) : clients.find(id)) ?? null;
}

/** The same by the id that the app names; see `Guests` for `visitor`. */
export async function appCalled(
  { clients, guests }: FindAppPorts,
  clientId = "",
  visitor?: Caller,
): Promise<Client | null> {
  return await (isClientId(clientId) ? clients.findByClientId(clientId) : guests?.findByClientId(clientId, visitor)) ??
    null;
}
