import type { KeyState } from "../../domain/keys/signing_key.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import type { RevocationIds } from "../../domain/sessions/revocation.ts";

export interface AccessTokenSigner {
  /** Of the key that has signed last. */
  readonly keyId: string | undefined;
  /** Fails with `unavailable` if it cannot tell which key is active. */
  sign(claims: AccessClaims): Promise<string>;
}

export interface VerifiedToken {
  readonly claims: AccessClaims;
  /** The later of `iat` and `nbf`. */
  readonly notBefore: number;
  readonly revokedBy: RevocationIds;
  readonly keyState: KeyState;
}

export interface AccessTokenVerifier {
  /**
   * Checks the signature, type, issuer and audience, and leaves time, revocation and an app's audience to the caller.
   * Null if any of those is wrong. Fails with `unavailable` if the keys cannot be read.
   */
  verify(token: string): Promise<VerifiedToken | null>;
  /** What `verify` would give for a good token, if that is known without waiting. */
  recall(token: string): VerifiedToken | undefined;
}
