import type { KeySet, KeyStore } from "../../../application/ports/key_store.ts";
import type { Ports } from "../../../application/ports/ports.ts";
import type { Client } from "../domain/client.ts";
import type { ClientStore } from "./client_store.ts";
import type { IdTokens } from "./id_tokens.ts";

export interface AppStores {
  clients: ClientStore;
  idKeys: KeyStore;
}

export interface AppPorts extends AppStores {
  idTokens: IdTokens;
  /** Tells the operator's log of every refusal. */
  logRefusal(client: Client | null, reason: string): void;
}

export type AppNeeds<Name extends keyof (Ports & AppPorts)> = Pick<Ports & AppPorts, Name>;

/** Every client can take RS256, and many nothing else. The set is empty until there is an app. */
export function idKeySet({ idKeys }: Pick<AppStores, "idKeys">): KeySet {
  return { keys: idKeys, algorithm: "RS256", signs: "ID tokens" };
}
