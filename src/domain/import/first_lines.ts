const SLOT_WORDS = 3;

/**
 * Remembers the line on which each text first stood. A Map of a million names and ids would take most of an import's
 * memory, so this keeps 64-bit fingerprints. Among a million texts two share one about once in 30 million files, and
 * then a row is refused, never lost.
 */
export class FirstLines {
  #slots = new Uint32Array(1024 * SLOT_WORDS);
  #count = 0;

  /** The earlier line with this text, if there is one. Lines count from 1. */
  claim(text: string, line: number): number | undefined {
    let [high, low] = [0xdeadbeef, 0x41c6ce57];
    for (let index = 0; index < text.length; index++) {
      high = mix(high ^ low ^ text.charCodeAt(index), 0x9e3779b1);
      low = mix(low + high, 0x85ebca6b);
    }
    if (this.#count * SLOT_WORDS > this.#slots.length * 0.75) this.#grow();
    const earlier = place(this.#slots, [high >>> 0, low >>> 0, line]);
    if (earlier === undefined) this.#count++;
    return earlier;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Uint32Array(old.length * 2);
    for (let at = 0; at < old.length; at += SLOT_WORDS) {
      if (old[at + 2] !== 0) place(this.#slots, [old[at], old[at + 1], old[at + 2]]);
    }
  }
}

function mix(word: number, multiplier: number): number {
  const product = Math.imul(word, multiplier);
  return product ^ (product >>> 15);
}

function place(slots: Uint32Array, entry: [high: number, low: number, line: number]): number | undefined {
  let at = entry[1] % (slots.length / SLOT_WORDS) * SLOT_WORDS;
  for (; slots[at + 2] !== 0; at = (at + SLOT_WORDS) % slots.length) {
    if (slots[at] === entry[0] && slots[at + 1] === entry[1]) return slots[at + 2];
  }
  slots.set(entry, at);
}
