import type { KeySet, KeyStore } from "../../../application/ports/key_store.ts";
import type { Ports } from "../../../application/ports/ports.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { Client, IdTokenAlgorithm } from "../domain/client.ts";
import type { Resources } from "../domain/target.ts";
import type { ClientStore } from "./client_store.ts";
import type { IdTokens } from "./id_tokens.ts";

export interface AppStores {
  clients: ClientStore;
  idKeys: KeyStore;
  eddsaIdKeys: KeyStore;
}

/** The apps that nobody registered. */
export interface Guests {
  find(id: string): Promise<Client | null>;
  /** For a `visitor`, it may ask the app's host anew, and fail with an `OAuthError` that says what is wrong there. */
  findByClientId(clientId: string, visitor?: Caller): Promise<Client | null>;
  /** A user has let it in, so it has to outlast their grant. Fails with `rate_limited` if they let in too many. */
  keep(client: Client, userId: string): Promise<void>;
}

export interface AppPorts extends AppStores {
  idTokens: IdTokens;
  /** Another feature gives these two. */
  resources: Resources;
  guests: Guests | undefined;
  /** Tells the operator's log of every refusal. */
  logRefusal(client: Client | null, reason: string): void;
}

export type AppNeeds<Name extends keyof (Ports & AppPorts)> = Pick<Ports & AppPorts, Name>;

/** A set is empty until an app needs it. */
export function idKeySet(stores: Omit<AppStores, "clients">, algorithm: IdTokenAlgorithm = "RS256"): KeySet {
  return { keys: algorithm === "RS256" ? stores.idKeys : stores.eddsaIdKeys, algorithm, signs: "ID tokens" };
}
