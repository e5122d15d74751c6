import type { Ports } from "../../../application/ports/ports.ts";
import { type AppPorts } from "../../apps/public.ts";
import type { Guest } from "../domain/guest.ts";
/** Every method fails with `unavailable`. */
export interface GuestStore {
  /** Adds it, or replaces what it says. Neither its expiry nor its being used is ever taken back. */
  put(guest: Guest, stay: { isUsed: boolean; expiresAt: number }): Promise<void>;
  /** One that has expired may be returned until it is swept. */
  find(id: string): Promise<Guest | null>;
  /** Deletes those that have expired, and all but the newest `maxUnused` of those that no one has let in. */
  sweep(terms: { now: number; maxUnused: number }): Promise<void>;
}

export interface GuestStores {
  guestApps: GuestStore;
}

export interface Documents {
  /** Whether the operator has listed its host. */
  allows(url: URL): boolean;
  /** Gives its JSON, or fails with an `OAuthError` that says why not. */
  read(url: URL): Promise<unknown>;
}

export interface ResourcePorts extends GuestStores, Pick<AppPorts, "resources" | "guests"> {
  documents: Documents;
}

export type GuestPorts = Ports & AppPorts & ResourcePorts;
