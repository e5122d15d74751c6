import type { Needs } from "../ports/ports.ts";
import type { KeyPorts } from "./manage_keys.ts";

/** The same rules manage the keys of ID tokens, which every client can take only as RS256. */
export function idKeyPorts<Given extends KeyPorts & Needs<"idKeys">>(ports: Given): Given {
  return { ...ports, keys: ports.idKeys, policy: { ...ports.policy, signingAlgorithm: "RS256" } };
}

/** The ports of each set of keys that there is. The second exists from the first app on. */
export async function keySets<Given extends KeyPorts & Needs<"idKeys">>(ports: Given): Promise<Given[]> {
  return (await ports.idKeys.list()).length > 0 ? [ports, idKeyPorts(ports)] : [ports];
}

/** The ports of the set that holds this key, or else of the first. */
export async function keySetOf<Given extends KeyPorts & Needs<"idKeys">>(ports: Given, keyId: string): Promise<Given> {
  return (await ports.idKeys.list()).some(({ id }) => id === keyId) ? idKeyPorts(ports) : ports;
}
