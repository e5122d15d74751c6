import type { KeyPair } from "./device_key.ts";
import { claimsIn } from "./replies.ts";
import type { ClientParts } from "./session.ts";
import type { KeptTokens } from "./token_keeper.ts";

const ALGORITHM_OF: Record<string, string | undefined> = {
  "Ed25519": "EdDSA",
  "ECDSA": "ES256",
  "RSA-PSS": "PS256",
  "RSASSA-PKCS1-v1_5": "RS256",
};

interface Signer {
  thumbprint: string;
  sign(payload: object): Promise<string>;
}

/** Sends requests with DPoP proofs (RFC 9449). */
export class Prover {
  readonly #parts: Pick<ClientParts, "send" | "now">;
  readonly #loadKey: () => Promise<KeyPair>;
  readonly #nonces = new Map<string, string>();
  #signer: Signer | undefined;

  constructor(parts: Pick<ClientParts, "send" | "now">, loadKey: () => Promise<KeyPair>) {
    this.#parts = parts;
    this.#loadKey = loadKey;
  }

  /** Before a login: the key that is stored may no longer be the one that this tab has read. */
  async reload(): Promise<Signer> {
    return this.#signer = await signerOf(await this.#loadKey());
  }

  async holds(thumbprint: string): Promise<boolean> {
    return this.#signer?.thumbprint === thumbprint || (await this.reload()).thumbprint === thumbprint;
  }

  /** With a token, the request carries that too. Sends it once more if the server has no use for this clock's time. */
  async send(
    request: Request,
    { held, withToken }: { held?: KeptTokens; withToken?: boolean } = {},
  ): Promise<Response> {
    const { origin, pathname } = new URL(request.url);
    const signer = this.#signer ?? await this.reload();
    const token = withToken ? held?.accessToken : undefined;
    // The token tells how far this clock is off, which spares an API the exposing of DPoP-Nonce to another origin.
    const offsetMs = held ? Number(claimsIn(held.accessToken).iat) * 1000 - held.receivedAt || 0 : 0;
    const attempt = async (one: Request): Promise<Response> => {
      if (token) one.headers.set("Authorization", `DPoP ${token}`);
      one.headers.set(
        "DPoP",
        await signer.sign({
          jti: encoded(crypto.getRandomValues(new Uint8Array(16))),
          htm: one.method,
          htu: origin + pathname,
          iat: Math.floor((this.#parts.now() + offsetMs) / 1000),
          ath: token && await sha256(token),
          nonce: this.#nonces.get(origin),
        }),
      );
      return await this.#parts.send(one);
    };

    const response = await attempt(request.clone());
    const nonce = response.headers.get("DPoP-Nonce");
    if (nonce) this.#nonces.set(origin, nonce);
    if (!nonce || response.status !== 401) return response;
    await response.body?.cancel();
    return await attempt(request);
  }
}

/** Of the key that these tokens are bound to, if they are. */
export function keyOf({ accessToken }: KeptTokens): string | undefined {
  return claimsIn(accessToken).cnf?.jkt;
}

async function signerOf({ publicKey, privateKey }: KeyPair): Promise<Signer> {
  const { name, namedCurve = "P-256", hash } = privateKey.algorithm as {
    name: string;
    namedCurve?: string;
    hash?: { name: string };
  };
  const alg = namedCurve === "P-256" && (hash?.name ?? "SHA-256") === "SHA-256" && ALGORITHM_OF[name];
  if (!alg) throw new TypeError("bind must be true, or a key pair for Ed25519, ECDSA on P-256, or RSA with SHA-256");
  // RFC 7638: the members that make the key, in this order.
  const { crv, e, kty, n, x, y } = await crypto.subtle.exportKey("jwk", publicKey);
  const jwk = { crv, e, kty, n, x, y };
  const header = encoded(JSON.stringify({ typ: "dpop+jwt", alg, jwk }));
  return {
    thumbprint: await sha256(JSON.stringify(jwk)),
    async sign(payload) {
      const signed = `${header}.${encoded(JSON.stringify(payload))}`;
      const algorithm = { name, hash: "SHA-256", saltLength: 32 };
      return `${signed}.${
        encoded(new Uint8Array(await crypto.subtle.sign(algorithm, privateKey, new TextEncoder().encode(signed))))
      }`;
    },
  };
}

async function sha256(text: string): Promise<string> {
  return encoded(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))));
}

function encoded(value: string | Uint8Array): string {
  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
  return btoa(String.fromCharCode(...bytes)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}
