import type { SigningKey } from "../../domain/keys/signing_key.ts";
import type { SigningAlgorithm } from "../../domain/policy.ts";

/** Makes signing keys and keeps their private halves encrypted under the server secret. */
export interface KeyVault {
  generate(algorithm: SigningAlgorithm): Promise<Pick<SigningKey, "id" | "publicJwk" | "sealedPrivateKey">>;
  /**
   * The same key under the current secret: unchanged if it already is, sealed anew if it was under the previous one.
   * Fails with a `SetupError` if neither opens it.
   */
  reseal(sealedPrivateKey: string): Promise<string>;
}
