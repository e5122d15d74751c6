import { calculateJwkThumbprint, compactDecrypt, CompactEncrypt, exportJWK, generateKeyPair, type JWK } from "jose";
import type { KeyVault } from "../../application/ports/key_vault.ts";
import { SetupError } from "../../domain/errors.ts";
import type { SigningAlgorithm } from "../../domain/policy.ts";
import { deriveKeys, type Secrets } from "../crypto/secrets.ts";

/** A sealed key is a JWE (`dir`, A256GCM) of the private JWK. */
export class JoseKeyVault implements KeyVault {
  readonly #sealingKeys: Uint8Array[];

  constructor(secrets: Secrets) {
    this.#sealingKeys = deriveKeys(secrets, "seal");
  }

  async generate(algorithm: SigningAlgorithm): ReturnType<KeyVault["generate"]> {
    const pair = await generateKeyPair(algorithm, { extractable: true });
    const publicJwk = await exportJWK(pair.publicKey);
    return {
      // The letter keeps an id from starting with a dash, which the CLI would take for a flag.
      id: `k${(await calculateJwkThumbprint(publicJwk)).slice(0, 15)}`,
      publicJwk: publicJwk as Record<string, string>,
      sealedPrivateKey: await this.#seal(await exportJWK(pair.privateKey)),
    };
  }

  async reseal(sealed: string): Promise<string> {
    const { privateJwk, isCurrent } = await this.open(sealed);
    return isCurrent ? sealed : this.#seal(privateJwk);
  }

  async open(sealed: string): Promise<{ privateJwk: JWK; isCurrent: boolean }> {
    for (const [index, key] of this.#sealingKeys.entries()) {
      const opened = await compactDecrypt(sealed, key, { keyManagementAlgorithms: ["dir"] }).catch(() => null);
      if (opened) return { privateJwk: JSON.parse(new TextDecoder().decode(opened.plaintext)), isCurrent: index === 0 };
    }
    throw new SetupError(
      "BATON_SECRET is not the secret that the stored signing keys are encrypted under; nothing was changed. " +
        "Use the original, or change secrets by giving the original as BATON_PREVIOUS_SECRET. " +
        "If it is lost, run: baton key reset",
    );
  }

  #seal(privateJwk: JWK): Promise<string> {
    return new CompactEncrypt(new TextEncoder().encode(JSON.stringify(privateJwk)))
      .setProtectedHeader({ alg: "dir", enc: "A256GCM" }).encrypt(this.#sealingKeys[0]);
  }
}
