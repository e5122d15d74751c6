import type { IdentityClaim, IdentityStore } from "../../application/ports/identity_store.ts";

export class MemoryIdentityStore implements IdentityStore {
  readonly #byKey = new Map<string, IdentityClaim>();

  find(key: string): Promise<IdentityClaim | null> {
    return Promise.resolve(this.#byKey.get(key) ?? null);
  }

  claim(key: string, claim: IdentityClaim, replacing: IdentityClaim | null): Promise<boolean> {
    const held = this.#byKey.get(key);
    const isFree = !held || (held.userId === replacing?.userId && held.claimedAt === replacing.claimedAt);
    if (isFree) this.#byKey.set(key, claim);
    return Promise.resolve(isFree);
  }

  release(key: string, { userId, claimedAt }: IdentityClaim): Promise<void> {
    const held = this.#byKey.get(key);
    if (held?.userId === userId && held.claimedAt <= claimedAt) this.#byKey.delete(key);
    return Promise.resolve();
  }

  hasAny(keyPrefix: string): Promise<boolean> {
    return Promise.resolve([...this.#byKey.keys()].some((key) => key.startsWith(keyPrefix)));
  }
}
