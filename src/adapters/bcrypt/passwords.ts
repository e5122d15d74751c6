import { createHmac } from "node:crypto";
import { availableParallelism } from "node:os";
import pLimit, { type LimitFunction } from "p-limit";
import type { Passwords } from "../../application/ports/passwords.ts";
import { BatonError } from "../../domain/errors.ts";
import { byteLength } from "../../domain/text.ts";
import { isSameText } from "../crypto/cryptography.ts";
import { untilSuccess } from "../time/until_success.ts";
import { formatHash, type ParsedHash, parseHash, saltString } from "./hash_format.ts";

const BCRYPT_MAX_BYTES = 72;
const DECOY_SALT = "BatonDecoySaltForTime.";

/** bcrypt runs on other threads, one hash a core, behind a queue of bounded length. */
export class BcryptPasswords implements Passwords {
  readonly #cost: number;
  readonly #maxWaiting: number;
  readonly #queue: LimitFunction = pLimit(availableParallelism());

  readonly common: Passwords["common"] = loadCommon;

  constructor({ cost, maxWaiting }: { cost: number; maxWaiting: number }) {
    this.#cost = cost;
    this.#maxWaiting = maxWaiting;
  }

  get running(): number {
    return this.#queue.activeCount;
  }

  get waiting(): number {
    return this.#queue.pendingCount;
  }

  hash(password: string): Promise<string> {
    return this.#hashAs("prehashed", password, this.#cost);
  }

  verify(password: string, hash: string | null): Promise<boolean> {
    const stored = hash === null ? null : parseHash(hash);
    return this.#enqueue(async () => {
      const decoy = { scheme: "prehashed", salt: DECOY_SALT, cost: this.#cost } as const;
      const digest = await digestOf(password, stored ?? decoy);
      // Plain bcrypt takes "ab\0ab" for "ab", and an upgrade would then make that the password.
      if (stored && isSameText(stored.digest, digest) && !password.includes("\0")) return true;
      // A cheap old hash must not fail sooner than an unknown name. Costs c, c, c+1 ... C-1 add up to cost C.
      for (let cost = stored?.cost ?? this.#cost; cost < this.#cost; cost++) {
        await digestOf(password, { ...decoy, cost });
      }
      return false;
    });
  }

  async upgrade(password: string, hash: string): Promise<string | null> {
    const stored = parseHash(hash);
    if (!stored) return null;
    // A plain hash vouches for 72 bytes only. What was typed beyond them may be a typo, and must not become the password.
    const scheme = stored.scheme === "plain" && byteLength(password) >= BCRYPT_MAX_BYTES ? "plain" : "prehashed";
    if (scheme === stored.scheme && stored.cost >= this.#cost) return null;
    return await this.#hashAs(scheme, password, Math.max(stored.cost, this.#cost));
  }

  #hashAs(scheme: ParsedHash["scheme"], password: string, cost: number): Promise<string> {
    return this.#enqueue(async () => {
      const salt = (await loadBcrypt()).genSaltSync(cost).slice(-22);
      return formatHash({ scheme, cost, salt, digest: await digestOf(password, { scheme, cost, salt }) });
    });
  }

  #enqueue<Result>(work: () => Promise<Result>): Promise<Result> {
    if (this.waiting < this.#maxWaiting) return this.#queue(work);
    const detail = "Too many passwords are waiting to be checked. Try again shortly.";
    return Promise.reject(new BatonError("unavailable", detail, { retryAfterSeconds: 2 }));
  }
}

async function digestOf(password: string, hash: Omit<ParsedHash, "digest">): Promise<string> {
  // Keyed by the salt, so that a SHA-256 leaked elsewhere cannot be tried in the password's place.
  const input = hash.scheme === "prehashed"
    ? createHmac("sha256", hash.salt).update(password.normalize("NFC")).digest("base64")
    : password;
  return (await (await loadBcrypt()).hash(input, saltString(hash))).slice(-31);
}

/** On first use: the native addon is a sixth of a cold start. */
const loadBcrypt = untilSuccess(async () => (await import("bcrypt")).default);

/** The list takes about 100 ms and 15 MB to load, and most instances never need it. */
const loadCommon = untilSuccess(async () => {
  const { dictionary } = await import("@zxcvbn-ts/language-common");
  return new Set(dictionary["passwords-common"]);
});
