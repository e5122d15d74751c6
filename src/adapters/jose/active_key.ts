import type { Needs } from "../../application/ports/ports.ts";
import { unavailable } from "../../domain/errors.ts";
import { activeKey, type KeyState, SIGNER_STALENESS_MS, type SigningKey } from "../../domain/keys/signing_key.ts";
import { keyRevocationId } from "../../domain/sessions/revocation.ts";
import { type Sign, signerFor } from "./compact.ts";
import type { JoseKeyVault } from "./key_vault.ts";
import type { PublicKeys } from "./public_keys.ts";

export interface SignerParts extends Needs<"clock" | "revocations"> {
  keys: PublicKeys<SigningKey & { state: KeyState }>;
  vault: JoseKeyVault;
}

/** The key that signs at present, opened once. */
export class ActiveKey {
  readonly #parts: SignerParts;
  #opened: { id: string; sign: Sign } | undefined;

  constructor(parts: SignerParts) {
    this.#parts = parts;
  }

  get id(): string | undefined {
    return this.#opened?.id;
  }

  async sign(type: string, payload: object): Promise<string> {
    const { keys } = this.#parts;
    if (!keys.freshness.isWithin(SIGNER_STALENESS_MS)) await keys.freshness.ensure(SIGNER_STALENESS_MS);
    const key = this.#usable() ?? await keys.freshness.reloadNow().then(() => this.#usable());
    if (!key) throw unavailable("A signing key");
    const opened = this.#opened?.id === key.id ? this.#opened : await this.#open(key);
    return opened.sign(type, payload);
  }

  async #open(key: SigningKey): Promise<{ id: string; sign: Sign }> {
    const { privateJwk } = await this.#parts.vault.open(key.sealedPrivateKey);
    return this.#opened = { id: key.id, sign: await signerFor(privateJwk, key) };
  }

  /** The revocation log learns of a revoked key sooner than the copy of the keys does. */
  #usable(): SigningKey | undefined {
    const { keys, clock, revocations } = this.#parts;
    const key = activeKey(keys.all(), clock.now());
    return key && !revocations.has(keyRevocationId(key.id)) ? key : undefined;
  }
}
