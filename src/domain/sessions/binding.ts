import { BatonError } from "../errors.ts";

/** The thumbprints (RFC 7638) of the keys on the device that a session is bound to. It has one of the two members. */
export interface Binding {
  /** Proved with each request, by DPoP (RFC 9449). It binds the access tokens too. */
  readonly dpop?: string;
  /** Proved by the browser itself whenever it needs a new access cookie. Each key is under the name of its scope. */
  readonly browser?: Readonly<Record<string, string>>;
}

export const DPOP_ALGORITHMS: readonly string[] = ["Ed25519", "EdDSA", "ES256", "PS256", "RS256"];

export function isKeyOf(binding: Binding | undefined, thumbprint: string | undefined): boolean {
  if (!binding || thumbprint === undefined) return false;
  return binding.dpop === thumbprint || Object.values(binding.browser ?? {}).includes(thumbprint);
}

/** So that a browser drops the cookie, and proves itself for another, before the token in it expires. */
export function boundCookieSeconds(tokenSeconds: number): number {
  return Math.max(1, tokenSeconds - Math.min(10, Math.ceil(tokenSeconds / 10) + 1));
}

/** A proof was sent, and is no good. With a `nonce`, only its time was wrong, and one that carries this will do. */
export class BadProof extends BatonError {
  readonly nonce: string | undefined;

  constructor(fault: string, nonce?: string) {
    super("invalid_proof", `The DPoP proof ${fault}.`);
    this.nonce = nonce;
  }
}

export function missingProof(): BatonError {
  return new BatonError(
    "invalid_proof",
    "This token is bound to a key on the device that logged in, and the request has no proof by that key.",
  );
}
