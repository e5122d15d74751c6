import type { KeySet } from "../ports/key_store.ts";
import type { Needs } from "../ports/ports.ts";
import type { KeyPorts } from "./manage_keys.ts";

type SetPorts = KeyPorts & Needs<"otherKeySets">;

/** The same rules manage every set of keys, each through ports of its own. */
export function portsFor<Given extends KeyPorts>(
  ports: Given,
  { keys, algorithm, signs }: KeySet,
): Given & { signs: string } {
  return { ...ports, keys, signs, policy: { ...ports.policy, signingAlgorithm: algorithm } };
}

/** The ports of each set that is in use. A feature makes the first key of its own when it needs one. */
export async function keySets<Given extends SetPorts>(ports: Given): Promise<(Given & { signs: string })[]> {
  const sets = [{ ...ports, signs: "access tokens" }];
  for (const set of ports.otherKeySets) if ((await set.keys.list()).length > 0) sets.push(portsFor(ports, set));
  return sets;
}

/** The ports of the set that holds this key, or else of the first. */
export async function keySetOf<Given extends SetPorts>(ports: Given, keyId: string): Promise<Given> {
  for (const set of ports.otherKeySets) {
    if ((await set.keys.list()).some(({ id }) => id === keyId)) return portsFor(ports, set);
  }
  return ports;
}
