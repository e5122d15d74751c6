import { createHmac } from "node:crypto";
import { availableParallelism } from "node:os";
import type { Passwords } from "../../application/ports/passwords.ts";
import { type Caller, networkOf } from "../../domain/caller.ts";
import { byteLength } from "../../domain/text.ts";
import { isSameText } from "../crypto/cryptography.ts";
import { formatHash, type ParsedHash, parseHash, saltString } from "../hash_formats/bcrypt_hash.ts";
import { asOldSystemReads, matchesOldHash } from "../hash_formats/check.ts";
import { excessOf } from "../hash_formats/limits.ts";
import { type OldHash, parseOldHash } from "../hash_formats/old_hash.ts";
import { untilSuccess } from "../time/until_success.ts";
import { FairQueue } from "./fair_queue.ts";
import { ARGON2ID_DECOY, hashArgon2id, isOwnArgon2id, matchesArgon2 } from "../hash_formats/argon2.ts";

const BCRYPT_MAX_BYTES = 72;
const DECOY_SALT = "BatonDecoySaltForTime.";

export interface HashSettings {
  /** Of new hashes. Every kind is checked under either. */
  scheme?: "bcrypt" | "argon2id";
  cost: number;
  maxWaiting: number;
}

/** Hashes run on other threads: one a core, which also bounds their memory, behind a queue in which networks take turns. */
export class QueuedPasswords implements Passwords {
  readonly #usesArgon2id: boolean;
  readonly #cost: number;
  readonly #queue: FairQueue;

  readonly common: Passwords["common"] = () =>
    import("../password_lists/common.ts").then((lists) => lists.commonPasswords());

  constructor({ scheme, cost, maxWaiting }: HashSettings) {
    this.#usesArgon2id = scheme === "argon2id";
    this.#cost = cost;
    this.#queue = new FairQueue({ maxRunning: availableParallelism(), maxWaiting });
  }

  get running(): number {
    return this.#queue.running;
  }

  get waiting(): number {
    return this.#queue.waiting;
  }

  hash(password: string, caller?: Caller): Promise<string> {
    if (this.#usesArgon2id) return this.#enqueue(caller, () => hashArgon2id(password));
    return this.#hashAs(password, { scheme: "prehashed", cost: this.#cost }, caller);
  }

  verify(password: string, hash: string | null, caller?: Caller): Promise<boolean> {
    return this.#enqueue(caller, async () => {
      if (!this.#usesArgon2id) return await this.#verifyAtCost(password, hash);
      // Both kinds may be stored, so every failure does the work of one of each.
      if (hash && isOwnArgon2id(hash)) {
        return await matchesArgon2(password, hash) || await this.#verifyAtCost(password, null);
      }
      return await this.#verifyAtCost(password, hash) || await matchesArgon2(password, ARGON2ID_DECOY);
    });
  }

  async upgrade(password: string, hash: string, caller?: Caller): Promise<string | null> {
    if (this.#usesArgon2id && isOwnArgon2id(hash)) {
      // Another system's may have the same parameters, and be of the bytes as typed.
      const normal = password.normalize("NFC");
      if (normal === password || await this.#enqueue(caller, () => matchesArgon2(normal, hash))) return null;
    }
    const stored = parseHash(hash);
    if (!stored) {
      const old = parseOldHash(hash);
      // Spaces that the old system dropped may be a slip, and must not become part of the password.
      return old && asOldSystemReads(password, old) === password ? await this.hash(password, caller) : null;
    }
    // A plain hash vouches for 72 bytes only. What was typed beyond them may be a typo, and must not become the password.
    const scheme = stored.scheme === "plain" && byteLength(password) >= BCRYPT_MAX_BYTES ? "plain" : "prehashed";
    if (scheme === "prehashed" && this.#usesArgon2id) return await this.hash(password, caller);
    if (scheme === stored.scheme && stored.cost >= this.#cost) return null;
    return await this.#hashAs(password, { scheme, cost: Math.max(stored.cost, this.#cost) }, caller);
  }

  /** A failure takes as long as one bcrypt hash at the configured cost, unless the hash is slower than that. */
  async #verifyAtCost(password: string, hash: string | null): Promise<boolean> {
    const stored = hash === null ? null : parseHash(hash);
    const old = hash && !stored ? parseOldHash(hash) : null;
    if (old && !excessOf(old)) return this.#verifyOld(password, old);
    const decoy = { scheme: "prehashed", salt: DECOY_SALT, cost: this.#cost } as const;
    const digest = await digestOf(password, stored ?? decoy);
    // Plain bcrypt takes "ab\0ab" for "ab", and an upgrade would then make that the password.
    if (stored && isSameText(stored.digest, digest) && !password.includes("\0")) return true;
    // A cheap old hash must not fail sooner than an unknown name. Costs c, c, c+1 ... C-1 add up to cost C.
    for (let cost = stored?.cost ?? this.#cost; cost < this.#cost; cost++) {
      await digestOf(password, { ...decoy, cost });
    }
    return false;
  }

  /**
   * How long another scheme takes beside bcrypt depends on the machine. So a failure is padded with a sixteenth of a
   * hash, which is timed, and then with as many sixteenths as are still owed.
   */
  async #verifyOld(password: string, old: OldHash): Promise<boolean> {
    const startedAt = performance.now();
    if (await matchesOldHash(password, old, digestOf)) return true;
    const [oldMs, least] = [performance.now() - startedAt, Math.max(4, this.#cost - 4)];
    const pad = (cost: number): Promise<string> => digestOf(password, { scheme: "prehashed", salt: DECOY_SALT, cost });
    await pad(least);
    const spent = 1 + Math.round(oldMs / (performance.now() - startedAt - oldMs));
    for (let owed = 2 ** (this.#cost - least) - spent, cost = least; owed > 0; owed >>= 1, cost++) {
      if (owed % 2 === 1) await pad(cost);
    }
    return false;
  }

  #hashAs(password: string, { scheme, cost }: Pick<ParsedHash, "scheme" | "cost">, caller?: Caller): Promise<string> {
    return this.#enqueue(caller, async () => {
      const salt = (await loadBcrypt()).genSaltSync(cost).slice(-22);
      return formatHash({ scheme, cost, salt, digest: await digestOf(password, { scheme, cost, salt }) });
    });
  }

  #enqueue<Result>(caller: Caller | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.#queue.run(networkOf(caller?.address ?? null), work);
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
