import {
  base64url,
  calculateJwkThumbprint,
  decodeProtectedHeader,
  EmbeddedJWK,
  type JWTPayload,
  jwtVerify,
} from "jose";
import { LRUCache } from "lru-cache";
import type { Clock } from "../../application/ports/clock.ts";
import { BadProof, DPOP_ALGORITHMS } from "../../domain/sessions/binding.ts";

const MAX_PROOF_LENGTH = 8192;
const MAX_ID_LENGTH = 128;
/** How far a proof's `iat` may be from this clock, either way. */
const LEEWAY_MS = 60_000;
/** There is a new nonce this often. One is taken for two more steps, and for one ahead, from a faster clock. */
const NONCE_STEP_MS = 30_000;
const MAX_SEEN = 100_000;
const MAX_KEYS = 10_000;

/** The request that a proof has to be for. */
export interface ProofTarget {
  method: string;
  /** One of these. They come from the settings, and only their path from the request. */
  urls: readonly string[];
}

interface ProofKey {
  key: Awaited<ReturnType<typeof EmbeddedJWK>>;
  thumbprint: string;
}

/** Checks DPoP proofs (RFC 9449 section 4.3) with no store. It knows a replay only of one that it has seen itself. */
export class ProofChecker {
  readonly #clock: Clock;
  readonly #mac: (text: string) => string | Promise<string>;
  /** Made for the first proof, since an empty one is already large. */
  #memory: { keys: LRUCache<string, ProofKey>; seen: LRUCache<string, true> } | undefined;

  /** `mac` has to give the same on every instance, so that each takes the others' nonces. */
  constructor(clock: Clock, mac: (text: string) => string | Promise<string>) {
    this.#clock = clock;
    this.#mac = mac;
  }

  /** Gives the thumbprint of the proof's key, or fails with a `BadProof`. */
  async check(proof: string, { method, urls }: ProofTarget, accessToken?: string): Promise<string> {
    const { keys, seen } = this.#memory ??= {
      keys: new LRUCache({ max: MAX_KEYS }),
      seen: new LRUCache({ max: MAX_SEEN }),
    };
    const { payload: { jti, htm, htu, iat, ath, nonce }, thumbprint } = await verified(proof, keys);
    if (typeof jti !== "string" || jti === "" || jti.length > MAX_ID_LENGTH || typeof iat !== "number") {
      throw new BadProof(`needs iat, and a jti of up to ${MAX_ID_LENGTH} characters`);
    }
    if (htm !== method) throw new BadProof("has another htm than this request's method");
    const url = typeof htu === "string" && normalised(htu);
    if (!url || !urls.some((one) => normalised(one) === url)) {
      throw new BadProof(`has to have the htu ${urls.join(" or ") || "of an origin that this server is set up for"}`);
    }
    if (accessToken !== undefined && ath !== await sha256(accessToken)) {
      throw new BadProof("has another ath than the hash of the access token");
    }
    if (!(Math.abs(iat * 1000 - this.#clock.now()) <= LEEWAY_MS)) await this.#demandNonce(nonce);
    const id = `${thumbprint.slice(0, 12)}${jti}`;
    if (seen.has(id)) throw new BadProof("has been used before");
    seen.set(id, true);
    return thumbprint;
  }

  /** Section 11.1: the nonce takes the place of a clock that is wrong. */
  async #demandNonce(given: unknown): Promise<void> {
    const step = Math.floor(this.#clock.now() / NONCE_STEP_MS);
    const nonceAt = async (at: number): Promise<string> => `${at}.${await this.#mac(`dpop nonce ${at}`)}`;
    const at = typeof given === "string" ? parseInt(given) : NaN;
    if (at >= step - 2 && at <= step + 1 && given === await nonceAt(at)) return;
    throw new BadProof("is not of this minute. Send a new one with the nonce in DPoP-Nonce", await nonceAt(step));
  }
}

async function verified(
  proof: string,
  keys: LRUCache<string, ProofKey>,
): Promise<{ payload: JWTPayload; thumbprint: string }> {
  try {
    if (proof.length > MAX_PROOF_LENGTH) throw new RangeError();
    const header = proof.slice(0, proof.indexOf("."));
    const known = keys.get(header) ?? await keyIn(proof);
    const { payload } = await jwtVerify(proof, known.key, {
      typ: "dpop+jwt",
      algorithms: [...DPOP_ALGORITHMS],
      // Time is judged by `iat` or the nonce, and not by the system's clock.
      clockTolerance: Number.MAX_SAFE_INTEGER,
    });
    if (header.length <= 1000) keys.set(header, known);
    return { payload, thumbprint: known.thumbprint };
  } catch {
    // A malformed key fails in WebCrypto, with errors that are not jose's.
    throw new BadProof(
      `has to be one JWT of the type dpop+jwt, signed by the public key in its header with one of ${
        DPOP_ALGORITHMS.join(", ")
      }`,
    );
  }
}

async function keyIn(proof: string): Promise<ProofKey> {
  const header = decodeProtectedHeader(proof);
  return { key: await EmbeddedJWK(header), thumbprint: await calculateJwkThumbprint(header.jwk!) };
}

/** RFC 3986 sections 6.2.2 and 6.2.3, and without the query and the fragment. */
function normalised(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && url.origin + url.pathname.replace(/%[\da-f]{2}/gi, (escape) => {
        const character = String.fromCharCode(parseInt(escape.slice(1), 16));
        return /[\w.~-]/.test(character) ? character : escape.toUpperCase();
      });
}

async function sha256(text: string): Promise<string> {
  return base64url.encode(new Uint8Array(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text))));
}

/** The `mac` of a verifier that shares nothing with its other instances but this secret. */
export function macUnder(secret: string): (text: string) => Promise<string> {
  const encoder = new TextEncoder();
  return async (text) => {
    const key = await crypto.subtle.importKey("raw", encoder.encode(secret), { name: "HMAC", hash: "SHA-256" }, false, [
      "sign",
    ]);
    return base64url.encode(new Uint8Array(await crypto.subtle.sign("HMAC", key, encoder.encode(text))));
  };
}
