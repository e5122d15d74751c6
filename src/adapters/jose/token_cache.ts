import { LRUCache } from "lru-cache";

const MAX_ENTRIES = 10_000;
/** In characters of token. A large token counts as more than one entry. */
const ENTRY_SIZE = 800;
/** Entries are found by this much of the signature, which is quicker to hash. A hit still compares the whole token. */
const KEY_LENGTH = 12;
const SIGHTING_SLOTS = 1 << 16;

/**
 * A bounded map from token to what is known of it. Once it is full, a token gets in only at its second sighting, so a
 * stream of tokens that are used once neither pushes out the busy ones nor fills the heap with their remains.
 */
export class TokenCache<Entry extends { token: string }> {
  readonly #entries = new LRUCache<string, Entry>({
    maxSize: MAX_ENTRIES * ENTRY_SIZE,
    sizeCalculation: ({ token }) => Math.max(token.length, ENTRY_SIZE),
  });
  readonly #sightings = new Int32Array(SIGHTING_SLOTS);

  get(token: string): Entry | undefined {
    const entry = this.#entries.get(token.slice(-KEY_LENGTH));
    return entry?.token === token ? entry : undefined;
  }

  offer(entry: Entry): void {
    const key = entry.token.slice(-KEY_LENGTH);
    if (this.#entries.size < MAX_ENTRIES || this.#wasSeen(key)) this.#entries.set(key, entry);
  }

  /** A wrong answer costs only time. */
  #wasSeen(key: string): boolean {
    let hash = 0;
    for (let index = 0; index < key.length; index++) hash = Math.imul(hash, 65_599) + key.charCodeAt(index) | 0;
    const slot = hash & SIGHTING_SLOTS - 1;
    const seen = this.#sightings[slot] === hash;
    this.#sightings[slot] = hash;
    return seen;
  }
}
