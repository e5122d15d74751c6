import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import type { Revocation } from "../../domain/sessions/revocation.ts";

export interface RevocationPage {
  entries: Revocation[];
  /** Opaque; pass it to the next read. */
  cursor: string;
  /** Whether to read again at once. */
  more: boolean;
}

export interface RevocationFeed {
  /**
   * Following the cursors from null until `more` is false yields every unexpired entry whose `append` returned before
   * the last read began. Entries may repeat, and a cursor that the log does not know starts over. Fails with
   * `unavailable`.
   */
  read(cursor: string | null): Promise<RevocationPage>;
}

export interface RevocationLog extends RevocationFeed {
  /** Fails with `unavailable`; appending an entry twice does no harm. */
  append(entries: readonly Revocation[]): Promise<void>;
}

/** This instance's copy of the log, which lets it check a token without reading a store. */
export interface Revocations {
  readonly freshness: {
    /** Gives a promise only if the copy is older than `limitMs`. */
    ensure(limitMs: number): Promise<void> | undefined;
    /** Waits for a read that begins after this call. */
    reloadNow(): Promise<void>;
  };
  /** Await this before `has`. Fails with `unavailable` if the copy is too old and the log cannot be read. */
  ensureFresh(): Promise<void> | undefined;
  isFresh(): boolean;
  has(id: string): boolean;
  /** Whether a new token of the same session would say something else. */
  isOutdated(claims: AccessClaims): boolean;
  add(entries: readonly Revocation[]): void;
}
