import type { Address } from "./server_connection.ts";

/**
 * Which server holds a key. The library's Sentinel and Cluster clients would say, but they send no SNI to the servers
 * that they discover, cannot drop one frozen node's connection alone, and need `CLUSTER SLOTS`.
 */
export interface Topology {
  /** Undefined until `discover` has succeeded. */
  masterOf(key: string): Address | undefined;
  /** `key` is any that the user may read. A failure leaves what was known. */
  discover(key: string): Promise<void>;
  /** Where a refusal says to send the command instead, if it does. */
  redirection?(error: unknown, from: Address): Redirection | undefined;
  close?(): void;
}

export interface Redirection {
  address: Address;
  /** The key's slot is on its way there, and the command must follow an `ASKING`. */
  asking: boolean;
}

export function singleTopology(address: Address): Topology {
  return { masterOf: () => address, discover: () => Promise.resolve() };
}
