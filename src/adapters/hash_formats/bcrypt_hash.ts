/**
 * `prehashed` is ours: passlib's bcrypt-sha256 version 2, where bcrypt sees an HMAC of the password and so every
 * character counts. `plain` is what other systems write, where bcrypt sees the first 72 bytes.
 */
export interface ParsedHash {
  scheme: "prehashed" | "plain";
  cost: number;
  salt: string;
  digest: string;
}

const PREHASHED = /^\$bcrypt-sha256\$v=2,t=2b,r=(\d\d?)\$([./A-Za-z0-9]{22})\$([./A-Za-z0-9]{31})$/;
const PLAIN = /^\$2[aby]\$(\d\d)\$([./A-Za-z0-9]{22})([./A-Za-z0-9]{31})$/;

export function parseHash(hash: string): ParsedHash | null {
  const prehashed = PREHASHED.exec(hash);
  const match = prehashed ?? PLAIN.exec(hash);
  return match &&
    { scheme: prehashed ? "prehashed" : "plain", cost: Number(match[1]), salt: match[2], digest: match[3] };
}

export function costOf(hash: string): number | null {
  return parseHash(hash)?.cost ?? null;
}

export function formatHash(hash: ParsedHash): string {
  const { cost, salt, digest } = hash;
  return hash.scheme === "prehashed"
    ? `$bcrypt-sha256$v=2,t=2b,r=${cost}$${salt}$${digest}`
    : saltString(hash) + digest;
}

/** Always `$2b$`: the library rejects `$2y$`, and under `$2a$` it copies an old bug that wraps at 255 bytes. */
export function saltString({ cost, salt }: Pick<ParsedHash, "cost" | "salt">): string {
  return `$2b$${String(cost).padStart(2, "0")}$${salt}`;
}
