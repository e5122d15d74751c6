const WORDS = 4;
const WAYS = 8;
const BUCKETS = 1 << 16;

/** Not imported: the middleware also runs where there is none, and there remembers nothing. */
const hash = globalThis.process?.getBuiltinModule?.("node:crypto")?.hash;

/**
 * A set of up to half a million texts in 8 MB outside the heap, by 144 bits of their SHA-256. When a bucket is full, its
 * oldest entry is forgotten.
 */
export class Fingerprints {
  readonly #table = new Int32Array(BUCKETS * WAYS * WORDS);
  #latest = { text: "", print: [0] };

  static make(): Fingerprints | undefined {
    return typeof hash === "function" ? new Fingerprints() : undefined;
  }

  /** Four words to store, and the start of their bucket. */
  of(text: string): readonly number[] {
    if (text === this.#latest.text) return this.#latest.print;
    const hex = hash("sha256", text);
    const print = [
      wordAt(hex, 0),
      wordAt(hex, 1),
      wordAt(hex, 2),
      wordAt(hex, 3),
      (wordAt(hex, 4) & BUCKETS - 1) * WAYS * WORDS,
    ];
    this.#latest = { text, print };
    return print;
  }

  has(print: readonly number[]): boolean {
    const table = this.#table;
    for (let at = print[WORDS]; at < print[WORDS] + WAYS * WORDS; at += WORDS) {
      if (
        table[at] === print[0] && table[at + 1] === print[1] && table[at + 2] === print[2] && table[at + 3] === print[3]
      ) return true;
    }
    return false;
  }

  add(print: readonly number[]): void {
    const start = print[WORDS];
    this.#table.copyWithin(start + WORDS, start, start + (WAYS - 1) * WORDS);
    for (let word = 0; word < WORDS; word++) this.#table[start + word] = print[word];
  }
}

function wordAt(hex: string, index: number): number {
  let word = 0;
  for (let at = index * 8; at < index * 8 + 8; at++) {
    const code = hex.charCodeAt(at);
    word = word << 4 | (code & 15) + (code >> 6) * 9;
  }
  return word;
}
