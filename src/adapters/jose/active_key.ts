import { type CryptoKey, importJWK } from "jose";
import type { Needs } from "../../application/ports/ports.ts";
import { unavailable } from "../../domain/errors.ts";
import { activeKey, type KeyState, SIGNER_STALENESS_MS, type SigningKey } from "../../domain/keys/signing_key.ts";
import { keyRevocationId } from "../../domain/sessions/revocation.ts";
import { JoseKeyVault } from "./key_vault.ts";
import { PublicKeys } from "./public_keys.ts";

export interface SignerParts extends Needs<"clock" | "revocations"> {
  keys: PublicKeys<SigningKey & { state: KeyState }>;
  vault: JoseKeyVault;
}

export interface OpenKey extends Pick<SigningKey, "id" | "algorithm"> {
  privateKey: CryptoKey | Uint8Array;
}

/** The key that signs at present, opened once. */
export class ActiveKey {
  readonly #parts: SignerParts;
  #opened: OpenKey | undefined;

  constructor(parts: SignerParts) {
    this.#parts = parts;
  }

  async get(): Promise<OpenKey> {
    const { keys, vault } = this.#parts;
    await keys.freshness.ensure(SIGNER_STALENESS_MS);
    const key = this.#usable() ?? await keys.freshness.reloadNow().then(() => this.#usable());
    if (!key) throw unavailable("A signing key");
    if (this.#opened?.id === key.id) return this.#opened;
    const { privateJwk } = await vault.open(key.sealedPrivateKey);
    return this.#opened = {
      id: key.id,
      algorithm: key.algorithm,
      privateKey: await importJWK(privateJwk, key.algorithm),
    };
  }

  /** The revocation log learns of a revoked key sooner than the copy of the keys does. */
  #usable(): SigningKey | undefined {
    const { keys, clock, revocations } = this.#parts;
    const key = activeKey(keys.all(), clock.now());
    return key && !revocations.has(keyRevocationId(key.id)) ? key : undefined;
  }
}
