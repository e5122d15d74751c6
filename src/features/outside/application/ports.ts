import type { Ports } from "../../../application/ports/ports.ts";
import type { OutsidePerson } from "../domain/linked_account.ts";

export interface Provider {
  readonly name: string;
  /** As people know it, such as "GitHub". */
  readonly label: string;
  readonly issuer: string;
  /** A person has to belong to one of these. With none, anyone may log in. */
  readonly domains: readonly string[];
}

/** What ties a provider's answer to the login that asked for it. */
export interface Binding {
  state: string;
  nonce: string;
  verifier: string;
}

/** The outside providers in the settings. Both methods fail only with an `OutsideRefusal`, and within seconds. */
export interface Providers {
  readonly all: readonly Provider[];
  /** `anew` asks the provider not to rely on the login that it remembers. */
  loginUrl(provider: Provider, terms: Binding & { anew: boolean }): Promise<string>;
  /** Checks the query that the browser has brought back, and finds out who that is. */
  identify(provider: Provider, query: string, binding: Binding): Promise<OutsidePerson>;
}

export interface ProviderPorts {
  providers: Providers;
}

export type OutsideNeeds<Name extends keyof (Ports & ProviderPorts)> = Pick<Ports & ProviderPorts, Name>;
