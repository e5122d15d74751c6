import { LRUCache } from "lru-cache";
import { Fingerprints } from "./fingerprints.ts";

const MAX_ENTRIES = 10_000;
/** In characters of token. A large token counts as more than one entry. */
const ENTRY_SIZE = 800;
/** Of the tokens that are found by their fingerprint, this one in so many gets an entry. */
const PROMOTE_EVERY = 128;

/**
 * Remembers the tokens that had a good signature. The busiest have an entry with all that is known of them, which takes
 * about 2 KB. Once those are full, a token leaves only its fingerprint, and is read again each time. So a stream of
 * tokens that are used once neither pushes out the busy ones nor fills the heap.
 */
export class TokenCache<Entry extends { token: string }> {
  readonly #entries = new LRUCache<number, Entry>({
    maxSize: MAX_ENTRIES * ENTRY_SIZE,
    sizeCalculation: ({ token }) => Math.max(token.length, ENTRY_SIZE),
  });
  readonly #readAgain: (token: string) => Entry | undefined;
  #overflow: Fingerprints | undefined;
  #hits = 0;

  /** `readAgain` is only ever given a token that was offered, to the last character. */
  constructor(readAgain: (token: string) => Entry | undefined) {
    this.#readAgain = readAgain;
  }

  get(token: string): Entry | undefined {
    const key = keyOf(token);
    // A busy token that has lost its entry soon gets another, so hits need not reorder them.
    const known = this.#entries.peek(key);
    if (known?.token === token) return known;
    const entry = this.#overflow?.has(this.#overflow.of(token)) ? this.#readAgain(token) : undefined;
    if (entry && ++this.#hits % PROMOTE_EVERY === 0) this.#entries.set(key, entry);
    return entry;
  }

  offer(entry: Entry): void {
    const isFull = this.#entries.calculatedSize + Math.max(entry.token.length, ENTRY_SIZE) > MAX_ENTRIES * ENTRY_SIZE;
    const overflow = isFull && (this.#overflow ??= Fingerprints.make());
    if (overflow) overflow.add(overflow.of(entry.token));
    else this.#entries.set(keyOf(entry.token), entry);
  }
}

/** A small integer from the end of the signature, which is quicker to look up than text. A hit compares the whole token. */
function keyOf(token: string): number {
  let key = 0;
  for (let at = token.length - 8; at < token.length; at++) {
    key = (Math.imul(key, 83) + token.charCodeAt(at)) & 0x3fffffff;
  }
  return key;
}
