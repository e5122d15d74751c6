import type { KeyStore } from "../../application/ports/key_store.ts";
import type { SigningKey } from "../../domain/keys/signing_key.ts";

export class MemoryKeyStore implements KeyStore {
  #keys: SigningKey[] = [];

  list(): Promise<SigningKey[]> {
    return Promise.resolve(this.#keys.toSorted((a, b) => a.sequence - b.sequence));
  }

  add(key: SigningKey): Promise<boolean> {
    const free = this.#keys.every(({ sequence }) => sequence !== key.sequence);
    if (free) this.#keys.push(key);
    return Promise.resolve(free);
  }

  revoke(id: string, at: number): Promise<void> {
    this.#keys = this.#keys.map((key) => key.id === id ? { ...key, revokedAt: key.revokedAt ?? at } : key);
    return Promise.resolve();
  }

  reseal(id: string, sealedPrivateKey: string): Promise<void> {
    this.#keys = this.#keys.map((key) => key.id === id ? { ...key, sealedPrivateKey } : key);
    return Promise.resolve();
  }
}
