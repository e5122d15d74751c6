/** Randomness, hashing, and MACs under the server secret. Every result is base64url, except the UUID. */
export interface Cryptography {
  uuid(): string;
  /** 128 random bits in 22 characters, never starting with a dash: ids are typed as command arguments. */
  randomId(): string;
  /** A 22-character hash for values that are already unguessable. */
  digest(text: string): string;
  /** The whole hash, in 43 characters. */
  sha256(text: string): string;
  /** A 43-character MAC under the current secret. */
  mac(text: string): string;
  /** In constant time; a MAC under the previous secret counts as well. */
  isMacOf(text: string, mac: string): boolean;
  /** Encrypts under the current secret. */
  seal(text: string): string;
  /** Null unless the current or the previous secret opens it. */
  unseal(sealed: string): string | null;
  /** The same, but gives it sealed under the current secret: unchanged, if it already is. */
  reseal(sealed: string): string | null;
}
