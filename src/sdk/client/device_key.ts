/** As `crypto.subtle.generateKey` gives it: Ed25519, ECDSA on P-256, or RSA with SHA-256. */
export interface KeyPair {
  readonly publicKey: CryptoKey;
  readonly privateKey: CryptoKey;
}

/** The little of IndexedDB that is used here, which Deno and Node have no types for. */
interface Asking<Result> {
  result: Result;
  error: unknown;
  onsuccess: (() => void) | null;
  onerror: (() => void) | null;
  onupgradeneeded: (() => void) | null;
}

interface Database {
  createObjectStore(name: string): unknown;
  close(): void;
  transaction(name: string, mode: "readwrite", options: { durability: "strict" }): {
    error: unknown;
    oncomplete: (() => void) | null;
    onabort: (() => void) | null;
    objectStore(
      name: string,
    ): { get(key: string): Asking<KeyPair | undefined>; put(value: KeyPair, key: string): unknown };
  };
}

const IN_MEMORY = new Map<string, Promise<KeyPair>>();

/** Gives the key under this name, which it makes if there is none. Without IndexedDB it lasts as long as the process. */
export function keptKey(name: string): () => Promise<KeyPair> {
  const { indexedDB } = globalThis as { indexedDB?: { open(name: string): Asking<Database> } };

  return async () => {
    if (!indexedDB) return await IN_MEMORY.set(name, IN_MEMORY.get(name) ?? newKey()).get(name)!;
    const [spare, opening] = [await newKey(), indexedDB.open("baton")];
    const database = await new Promise<Database>((resolve, reject) => {
      opening.onupgradeneeded = () => opening.result.createObjectStore("keys");
      opening.onsuccess = () => resolve(opening.result);
      opening.onerror = () => reject(opening.error);
    });
    // One transaction, so that tabs which start together end up with the same key.
    return await new Promise<KeyPair>((resolve, reject) => {
      const transaction = database.transaction("keys", "readwrite", { durability: "strict" });
      const keys = transaction.objectStore("keys");
      const reading = keys.get(name);
      reading.onsuccess = () => reading.result ?? keys.put(spare, name);
      transaction.oncomplete = () => resolve(reading.result ?? spare);
      transaction.onabort = () => reject(transaction.error);
    }).finally(() => database.close());
  };
}

/** Ed25519 takes a server a fifth of the time to check. */
async function newKey(): Promise<KeyPair> {
  if (!globalThis.crypto?.subtle) {
    throw new TypeError("bind needs WebCrypto, which a page has only on https and localhost");
  }
  return await crypto.subtle.generateKey({ name: "Ed25519" }, false, ["sign", "verify"])
    .catch(() =>
      crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, false, ["sign", "verify"])
    ) as KeyPair;
}
