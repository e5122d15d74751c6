import { Buffer } from "node:buffer";
import { type ParsedHash, parseHash } from "./bcrypt_hash.ts";

export type Digest = "SHA-1" | "SHA-256" | "SHA-512";

/** Another system's password hash, taken apart. It is stored as the one string that `parseOldHash` reads. */
export type OldHash =
  | { scheme: "PBKDF2"; digest: Digest; rounds: number; salt: Buffer; key: Buffer }
  | { scheme: "scrypt"; N: number; r: number; p: number; salt: Buffer; key: Buffer; nfkc?: boolean; signerKey?: Buffer }
  | { scheme: "Argon2"; memoryKib: number; passes: number; lanes: number; text: string }
  | { scheme: "phpass"; log2Rounds: number; salt: string; key: string }
  | { scheme: "Django's bcrypt" | "WordPress's bcrypt"; bcrypt: ParsedHash };

export const PHPASS_DIGITS = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const DIGESTS: readonly Digest[] = ["SHA-1", "SHA-256", "SHA-512"];
const MIN_KEY_BYTES = 16;

const text = (value: string): Buffer => Buffer.from(value);
const hex = (value: string): Buffer => Buffer.from(value, "hex");
// passlib writes a dot for the plus.
const base64 = (value: string): Buffer => Buffer.from(value.replaceAll(".", "+"), "base64");

/** `B64` and `HEX` stand for a group of such text. */
function form(pattern: RegExp, read: (...parts: string[]) => OldHash | null): (hash: string) => OldHash | null {
  const whole = new RegExp(
    `^${pattern.source.replaceAll("B64", "([\\w+/.-]+={0,2})").replaceAll("HEX", "((?:[\\da-fA-F]{2})+)")}$`,
  );
  return (hash) => {
    const match = whole.exec(hash);
    return match && read(...match.slice(1));
  };
}

function pbkdf2(bits: string | undefined, rounds: string | number, salt: Buffer, key: Buffer): OldHash {
  return { scheme: "PBKDF2", digest: `SHA-${bits ?? 1}` as Digest, rounds: Number(rounds), salt, key };
}

function scrypt([N, r, p]: (string | number)[], salt: Buffer, key: Buffer): OldHash & { scheme: "scrypt" } {
  return { scheme: "scrypt", N: Number(N), r: Number(r), p: Number(p), salt, key };
}

const FORMS = [
  // Django. Others write the same with a key in hex, which would pass for base64 and never match.
  form(
    /pbkdf2_sha(1|256|512)\$(\d+)\$([^$]+)\$(?![\da-fA-F]+$)B64/,
    (bits, rounds, salt, key) => pbkdf2(bits, rounds, text(salt), base64(key)),
  ),
  form(/scrypt\$(\d+)\$([^$]+)\$(\d+)\$(\d+)\$B64/, (N, salt, r, p, key) => scrypt([N, r, p], text(salt), base64(key))),
  form(/bcrypt_sha256\$(\$2.+)/, (inner) => wrapped("Django's bcrypt", inner)),
  // Werkzeug
  form(
    /pbkdf2:sha(1|256|512):(\d+)\$([^$]+)\$HEX/,
    (bits, rounds, salt, key) => pbkdf2(bits, rounds, text(salt), hex(key)),
  ),
  form(/scrypt:(\d+):(\d+):(\d+)\$([^$]+)\$HEX/, (N, r, p, salt, key) => scrypt([N, r, p], text(salt), hex(key))),
  // The PHC string format, as Auth0 and passlib write it. Keycloak's hashes are stored in it too.
  form(
    /\$pbkdf2(?:-sha(1|256|512))?\$(?:i=)?(\d+)(?:,l=\d+)?\$B64\$B64/,
    (bits, rounds, salt, key) => pbkdf2(bits, rounds, base64(salt), base64(key)),
  ),
  form(
    /\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$B64\$B64/,
    (ln, r, p, salt, key) => scrypt([2 ** +ln, r, p], base64(salt), base64(key)),
  ),
  form(/(\$argon2(?:id|i|d)(?:\$v=(?:16|19))?\$((?:[mtp]=\d+,?){3})\$[A-Za-z\d+/]{11,}\$[A-Za-z\d+/]{22,})/, argon2),
  // Spring Security's PBKDF2 stores no parameters. These are the defaults that go with each prefix.
  form(/\{pbkdf2\}([\da-f]{16})([\da-f]{64})/, (salt, key) => pbkdf2("1", 185_000, hex(salt), hex(key))),
  form(
    /\{pbkdf2@SpringSecurity_v5_8\}([\da-f]{32})([\da-f]{64})/,
    (salt, key) => pbkdf2("256", 310_000, hex(salt), hex(key)),
  ),
  form(
    /(?:\{scrypt(?:@SpringSecurity_v5_8)?\})?\$([\da-f]{1,2})([\da-f]{2})([\da-f]{2})\$B64\$B64/,
    (ln, r, p, salt, key) =>
      scrypt([2 ** parseInt(ln, 16), parseInt(r, 16), parseInt(p, 16)], base64(salt), base64(key)),
  ),
  // Better Auth
  form(
    /([\da-f]{32}):([\da-f]{128})/,
    (salt, key) => ({ ...scrypt([16384, 16, 1], text(salt), hex(key)), nfkc: true }),
  ),
  // Firebase, as Supabase stores it
  form(
    /\$fbscrypt\$v=1,n=(\d+),r=(\d+),p=(\d+),ss=([\w+/=-]*),sk=B64\$B64\$B64/,
    (ln, r, p, separator, signer, salt, key) => ({
      ...scrypt([2 ** +ln, r, p], Buffer.concat([base64(salt), base64(separator)]), base64(key)),
      signerKey: base64(signer),
    }),
  ),
  // WordPress
  form(
    /\$[PH]\$([./\dA-Za-z])([./\dA-Za-z]{8})([./\dA-Za-z]{22})/,
    (digit, salt, key) => ({ scheme: "phpass", log2Rounds: PHPASS_DIGITS.indexOf(digit), salt, key }),
  ),
  form(/\$wp(\$2.+)/, (inner) => wrapped("WordPress's bcrypt", inner)),
  // ASP.NET Identity, versions 2 and 3
  form(/(A[A-P][A-Za-z\d+/]{64}==)/, (all) => pbkdf2("1", 1000, base64(all).subarray(1, 17), base64(all).subarray(17))),
  form(/(AQAAAA[A-Za-z\d+/]{50,}={0,2})/, (all) => aspNet(base64(all))),
];

export function parseOldHash(stored: string): OldHash | null {
  for (const read of FORMS) {
    const hash = read(stored);
    if (hash) return isSound(hash) ? hash : null;
  }
  return null;
}

function argon2(text: string, parameters: string): OldHash {
  const [memoryKib, passes, lanes] = ["m", "t", "p"].map((name) =>
    Number(new RegExp(`${name}=(\\d+)`).exec(parameters)?.[1])
  );
  return { scheme: "Argon2", memoryKib, passes, lanes, text };
}

function wrapped(scheme: "Django's bcrypt" | "WordPress's bcrypt", inner: string): OldHash | null {
  const bcrypt = parseHash(inner);
  return bcrypt && { scheme, bcrypt };
}

function aspNet(bytes: Buffer): OldHash | null {
  const [digest, rounds, keyAt] = [DIGESTS[bytes.readUInt32BE(1)], bytes.readUInt32BE(5), 13 + bytes.readUInt32BE(9)];
  return digest
    ? { scheme: "PBKDF2", digest, rounds, salt: bytes.subarray(13, keyAt), key: bytes.subarray(keyAt) }
    : null;
}

/** A short key would match many passwords, and an empty one all. */
function isSound(hash: OldHash): boolean {
  switch (hash.scheme) {
    case "PBKDF2":
      return hash.rounds >= 1 && hash.key.length >= MIN_KEY_BYTES;
    case "scrypt": {
      const { N, r, p, key, signerKey = key } = hash;
      return N > 1 && Number.isInteger(Math.log2(N)) && N < 2 ** (16 * r) && p >= 1 && key.length >= MIN_KEY_BYTES &&
        signerKey.length === key.length;
    }
    case "Argon2":
      return hash.passes >= 1 && hash.lanes >= 1 && hash.memoryKib >= 8 * hash.lanes;
    case "phpass":
      return hash.log2Rounds >= 7;
    default:
      return hash.bcrypt.cost >= 4;
  }
}
