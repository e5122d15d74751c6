import { type CryptoKey, importJWK } from "jose";
import type { Clock } from "../../application/ports/clock.ts";
import { Freshness } from "../../application/sessions/freshness.ts";
import type { KeyState } from "../../domain/keys/signing_key.ts";
import type { SigningAlgorithm } from "../../domain/policy.ts";

export interface PublicKey {
  id: string;
  algorithm: SigningAlgorithm;
  publicJwk: Readonly<Record<string, string>>;
  state: KeyState;
}

export type ImportedKey<Key extends PublicKey> = Key & { cryptoKey: CryptoKey | Uint8Array };

const RELOAD_AFTER_MS = 5000;
/** Checks go on through a long outage of the key store, since a revoked key also shows in the revocation log. */
const VERIFIER_STALENESS_MS = 12 * 3600_000;
const PUBLISHER_STALENESS_MS = 250;
const UNKNOWN_KEY_SPACING_MS = 500;

/** A copy of the key set in memory, from the key store or from a remote Baton. */
export class PublicKeys<Key extends PublicKey = PublicKey> {
  readonly freshness: Freshness;
  #byId = new Map<string, ImportedKey<Key>>();
  #nextLookUp: Promise<void> | undefined;
  #lookedUpAt = -Infinity;

  constructor(clock: Clock, load: () => Promise<Key[]>) {
    this.freshness = new Freshness(clock, async () => {
      const readAt = clock.now();
      this.#byId = new Map(
        await Promise.all((await load()).map(async (key) => [key.id, await this.#import(key)] as const)),
      );
      return readAt;
    }, { reloadAfterMs: RELOAD_AFTER_MS });
  }

  isFresh(): boolean {
    return this.freshness.isWithin(VERIFIER_STALENESS_MS);
  }

  ensureFresh(): Promise<void> | undefined {
    return this.freshness.ensure(VERIFIER_STALENESS_MS);
  }

  /** For publishing: nearly current, or the copy at hand while the store is down. */
  async ensureRecent(): Promise<void> {
    await this.freshness.ensure(PUBLISHER_STALENESS_MS)?.catch(() => this.ensureFresh());
  }

  /** Waits for a read that begins after this call. Callers share two a second, so made-up ids cannot hammer the store. */
  ensureCurrent(): Promise<void> {
    return this.#nextLookUp ??= this.#spacedReload();
  }

  all(): ImportedKey<Key>[] {
    return [...this.#byId.values()];
  }

  get(id: string): ImportedKey<Key> | undefined {
    return this.#byId.get(id);
  }

  /** An unknown id may be a key that another instance has just begun to use, so it is refused only after a new read. */
  async lookUp(id: string): Promise<ImportedKey<Key> | undefined> {
    if (!this.#byId.has(id)) await this.ensureCurrent();
    return this.#byId.get(id);
  }

  async #spacedReload(): Promise<void> {
    const waitMs = Math.max(0, this.#lookedUpAt + UNKNOWN_KEY_SPACING_MS - performance.now());
    await new Promise((resolve) => setTimeout(resolve, waitMs));
    this.#lookedUpAt = performance.now();
    this.#nextLookUp = undefined;
    await this.freshness.reloadNow();
  }

  async #import(key: Key): Promise<ImportedKey<Key>> {
    return { ...key, cryptoKey: this.#byId.get(key.id)?.cryptoKey ?? await importJWK(key.publicJwk, key.algorithm) };
  }
}
