import { untilSuccess } from "../time/until_success.ts";

/** The first set in OWASP's Password Storage Cheat Sheet: 19 MiB, two passes, one lane. */
const PARAMETERS = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const PREFIX = `$argon2id$v=19$m=${PARAMETERS.memoryCost},t=${PARAMETERS.timeCost},p=${PARAMETERS.parallelism}$`;

/** No password has this hash. */
export const ARGON2ID_DECOY: string = `${PREFIX}${"A".repeat(22)}$${"A".repeat(43)}`;

const loadArgon2 = untilSuccess(() => import("@node-rs/argon2"));

export function isOwnArgon2id(hash: string): boolean {
  return hash.startsWith(PREFIX);
}

export async function hashArgon2id(password: string): Promise<string> {
  return (await loadArgon2()).hash(password.normalize("NFC"), PARAMETERS);
}

/** Baton's own are of the password in NFC, and another system's of the bytes as typed. Their strings look alike. */
export async function matchesArgon2(password: string, hash: string): Promise<boolean> {
  const { verify } = await loadArgon2();
  for (const form of new Set([password.normalize("NFC"), password])) {
    if (await verify(hash, form).catch(unlessMalformed)) return true;
  }
  return false;
}

function unlessMalformed(error: Error & { code?: string }): false {
  if (error.code === "InvalidArg") return false;
  throw error;
}
