import type { SigningKey } from "../../domain/keys/signing_key.ts";
import type { SigningAlgorithm } from "../../domain/policy.ts";

/** Every method fails with `unavailable`. */
export interface KeyStore {
  /** In the order of their sequence numbers. */
  list(): Promise<SigningKey[]>;
  /** False if the sequence number is taken. Of two racing calls, one wins. */
  add(key: SigningKey): Promise<boolean>;
  /** Keeps the first time if called again. */
  revoke(id: string, at: number): Promise<void>;
  reseal(id: string, sealedPrivateKey: string): Promise<void>;
}

/** Keys for another purpose, kept apart so that no release signs an access token with one. */
export interface KeySet {
  keys: KeyStore;
  algorithm: SigningAlgorithm;
  /** For people, such as "ID tokens". */
  signs: string;
}
