import { Buffer } from "node:buffer";

export const SLOT_COUNT = 16_384;

/** As the Cluster specification has it: CRC-16/XMODEM of the key, or of its first `{tag}` unless that is empty. */
export function slotOf(key: string): number {
  let crc = 0;
  for (const byte of Buffer.from(/^[^{]*\{([^}]+)\}/.exec(key)?.[1] ?? key)) {
    crc ^= byte << 8;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1 ^ (crc & 0x8000 ? 0x1021 : 0)) & 0xffff;
  }
  return crc % SLOT_COUNT;
}

let tags: Uint32Array | undefined;

/** A hash tag that puts a key into this slot. */
export function tagOf(slot: number): number {
  if (!tags) {
    tags = new Uint32Array(SLOT_COUNT);
    for (let [tag, found] = [1, 0]; found < SLOT_COUNT; tag++) {
      const hit = slotOf(String(tag));
      if (tags[hit] === 0) [tags[hit], found] = [tag, found + 1];
    }
  }
  return tags[slot];
}
