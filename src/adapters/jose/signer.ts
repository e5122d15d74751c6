import { CompactSign, type CryptoKey, importJWK } from "jose";
import type { AccessTokenSigner } from "../../application/ports/access_tokens.ts";
import type { Needs } from "../../application/ports/ports.ts";
import { unavailable } from "../../domain/errors.ts";
import { activeKey, type KeyState, SIGNER_STALENESS_MS, type SigningKey } from "../../domain/keys/signing_key.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { keyRevocationId } from "../../domain/sessions/revocation.ts";
import { TOKEN_TYPE, type TokenScope, toPayload } from "./claims.ts";
import type { JoseKeyVault } from "./key_vault.ts";
import type { PublicKeys } from "./public_keys.ts";

interface SignerParts extends Needs<"clock" | "revocations"> {
  keys: PublicKeys<SigningKey & { state: KeyState }>;
  vault: JoseKeyVault;
}

const UTF8 = new TextEncoder();

export class JoseSigner implements AccessTokenSigner {
  readonly #parts: SignerParts;
  readonly #scope: TokenScope;
  #opened: { keyId: string; privateKey: CryptoKey | Uint8Array } | undefined;

  constructor(parts: SignerParts, scope: TokenScope) {
    this.#parts = parts;
    this.#scope = scope;
  }

  async sign(claims: AccessClaims): Promise<string> {
    const { keys } = this.#parts;
    await keys.freshness.ensure(SIGNER_STALENESS_MS);
    const key = this.#usableKey() ?? await keys.freshness.reloadNow().then(() => this.#usableKey());
    if (!key) throw unavailable("A signing key");
    const privateKey = this.#opened?.keyId === key.id ? this.#opened.privateKey : await this.#open(key);
    return new CompactSign(UTF8.encode(JSON.stringify(toPayload(claims, this.#scope))))
      .setProtectedHeader({ alg: key.algorithm, typ: TOKEN_TYPE, kid: key.id }).sign(privateKey);
  }

  /** The revocation log learns of a revoked key sooner than the copy of the keys does. */
  #usableKey(): SigningKey | undefined {
    const { keys, clock, revocations } = this.#parts;
    const key = activeKey(keys.all(), clock.now());
    return key && !revocations.has(keyRevocationId(key.id)) ? key : undefined;
  }

  async #open(key: SigningKey): Promise<CryptoKey | Uint8Array> {
    const { privateJwk } = await this.#parts.vault.open(key.sealedPrivateKey);
    const privateKey = await importJWK(privateJwk, key.algorithm);
    this.#opened = { keyId: key.id, privateKey };
    return privateKey;
  }
}
