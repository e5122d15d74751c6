/** A browser's signature over a challenge, which has been checked. */
export interface BrowserProof {
  challenge: string;
  /** In a form that `verify` takes back. */
  publicKey: string;
  thumbprint: string;
}

export interface BrowserProofs {
  /** By the key that is given, or else the one in the proof. Null if it is malformed or its signature is wrong. */
  verify(proof: string, publicKey?: string): Promise<BrowserProof | null>;
  /** Null if it is no key. */
  thumbprintOf(publicKey: string): Promise<string | null>;
}

export interface BindingPorts {
  browserProofs: BrowserProofs;
  bindingSite: { issuer: string; cookieDomain?: string; deviceBinding: "off" | "on" };
}
