const SLOT_WORDS = 3;

/**
 * Remembers the line on which each text first stood. A Map of a million names and ids would take most of an import's
 * memory, so this keeps 64-bit fingerprints. Among a million texts two share one about once in 30 million files, and
 * then a row is refused, never lost.
 */
export class FirstLines {
  /** An open-addressed table: two words of fingerprint and the line, which is 0 in a free slot. */
  #slots = new Int32Array(1024 * SLOT_WORDS);
  #count = 0;

  /** The earlier line with this text, if there is one. Lines count from 1. */
  claim(text: string, line: number): number | undefined {
    let high = 0x5eadbeef;
    let low = 0x41c6ce57;
    for (let index = 0; index < text.length; index++) {
      high = mix(high ^ low ^ text.charCodeAt(index), 0x1e3779b1);
      low = mix(low + high | 0, 0x05ebca6b);
    }
    if (this.#count * SLOT_WORDS > this.#slots.length * 0.75) this.#grow();
    const earlier = this.#place(high, low, line);
    if (earlier === undefined) this.#count++;
    return earlier;
  }

  #place(high: number, low: number, line: number): number | undefined {
    const slots = this.#slots;
    let at = (low >>> 2) % (slots.length / SLOT_WORDS) * SLOT_WORDS;
    for (; slots[at + 2] !== 0; at = (at + SLOT_WORDS) % slots.length) {
      if (slots[at] === high && slots[at + 1] === low) return slots[at + 2];
    }
    slots[at] = high;
    slots[at + 1] = low;
    slots[at + 2] = line;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(Math.ceil(old.length / SLOT_WORDS * 1.5) * SLOT_WORDS);
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      if (old[at + 2] !== 0) this.#place(old[at], old[at + 1], old[at + 2]);
    }
    // Frees it now, not at some later collection.
    old.buffer.transfer(0);
  }
}

function mix(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}
