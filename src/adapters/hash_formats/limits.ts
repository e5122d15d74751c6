import type { OldHash } from "./old_hash.ts";

const MAX_MEMORY_MIB = 256;
/** No system makes longer ones, and each further byte of a key is work. */
const MAX_PART_BYTES = 512;
/** Of scrypt's block size and parallelism. Above that, its first and last steps take longer than the rest. */
const MAX_SCRYPT_FACTOR = 64;
/** WordPress's own limit. */
const MAX_PHPASS_PASSWORD_BYTES = 4096;
const DIGEST_BYTES = { "SHA-1": 20, "SHA-256": 32, "SHA-512": 64 };

/**
 * Anyone who knows a name can have its hash checked, so one check may take about four seconds of a core and 256 MiB.
 * Worded to follow the field's name.
 */
export function excessOf(hash: OldHash): string | undefined {
  if (longestPartOf(hash) > MAX_PART_BYTES) {
    return `is ${hash.scheme} with a salt or key over the limit of ${MAX_PART_BYTES} bytes`;
  }
  if (hash.scheme === "scrypt" && Math.max(hash.r, hash.p) > MAX_SCRYPT_FACTOR) {
    return `is scrypt with an r or p over the limit of ${MAX_SCRYPT_FACTOR}`;
  }
  const [memoryMib, share] = needsOf(hash);
  if (memoryMib > MAX_MEMORY_MIB) {
    return `is ${hash.scheme} that needs more than the limit of ${MAX_MEMORY_MIB} MiB to check`;
  }
  if (share > 1) return `is ${hash.scheme} that takes longer than the limit of about 4 seconds to check`;
}

/** phpass hashes the whole password in every round, on the main thread. At its usual 2^13 rounds the limit is WordPress's. */
export function maxPhpassPasswordBytes(log2Rounds: number): number {
  return Math.min(MAX_PHPASS_PASSWORD_BYTES, Math.max(256, 2 ** (25 - log2Rounds)));
}

function longestPartOf(hash: OldHash): number {
  if (hash.scheme === "Argon2") return Math.max(...hash.text.split("$").map((part) => Math.floor(part.length * 3 / 4)));
  if (hash.scheme === "PBKDF2") return Math.max(hash.salt.length, hash.key.length);
  return hash.scheme === "scrypt" ? Math.max(hash.salt.length, hash.key.length, hash.signerKey?.length ?? 0) : 0;
}

/** The memory, and the work as a share of the most that is allowed. */
function needsOf(hash: OldHash): [memoryMib: number, share: number] {
  switch (hash.scheme) {
    case "PBKDF2": {
      const blocks = Math.ceil(hash.key.length / DIGEST_BYTES[hash.digest]);
      return [0, hash.rounds * blocks / (hash.digest === "SHA-512" ? 5e6 : 1e7)];
    }
    case "scrypt":
      return [128 * Math.max(hash.N, hash.p) * hash.r / 2 ** 20, hash.N * hash.r * hash.p / 2 ** 22];
    case "Argon2":
      return [hash.memoryKib / 1024, Math.max(hash.memoryKib * hash.passes / 2 ** 22, hash.lanes / 255)];
    case "phpass":
      return [0, 2 ** (hash.log2Rounds - 19)];
    default:
      return [0, 2 ** (hash.bcrypt.cost - 16)];
  }
}
