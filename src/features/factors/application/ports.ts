import type { Ports } from "../../../application/ports/ports.ts";
import type { Passkey } from "../domain/factors.ts";

/** Time-based one-time passwords (RFC 6238). Secrets are in base32. */
export interface Otp {
  /** 160 random bits. */
  newSecret(): Promise<string>;
  /** What an authenticator app reads from a QR code. */
  uriOf(secret: string, username: string): string;
  /** The latest step whose code this is, of the present one and its two neighbours. */
  stepOf(code: string, terms: { secret: string; now: number }): Promise<number | null>;
}

/** A browser's `PublicKeyCredential`, as JSON. Nothing in it is believed before it has been verified. */
export interface Credential {
  id: string;
  response: object;
}

/** What an authenticator has signed. The caller has yet to judge the challenge. */
export type Signed = Pick<Passkey, "counter" | "syncable" | "backedUp"> & { challenge: string; userVerified: boolean };

/** The two ceremonies of WebAuthn. A credential that does not verify, for whatever reason, gives null. */
export interface WebAuthn {
  /** The issuer's host, or null if browsers allow no passkeys there. */
  readonly rpId: string | null;
  creationOptions(terms: { challenge: string; userHandle: string; username: string; existing: Passkey[] }): object;
  /** With no `allowed` passkeys, any of this host's may answer, and has to verify its user. */
  requestOptions(terms: { challenge: string; allowed: Passkey[] }): object;
  verifyCreation(credential: Credential): Promise<Signed & Pick<Passkey, "id" | "publicKey" | "transports"> | null>;
  verifyAssertion(credential: Credential, passkey: Passkey): Promise<Signed & { hasUserHandle: boolean } | null>;
}

export interface AuthenticatorPorts {
  otp: Otp;
  webauthn: WebAuthn;
}

export type FactorNeeds<Name extends keyof (Ports & AuthenticatorPorts)> = Pick<Ports & AuthenticatorPorts, Name>;
