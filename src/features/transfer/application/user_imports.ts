import type { User } from "../../../domain/accounts/user.ts";

/** An import that has shown no sign of life for this long may be cleared. It covers a slow call and clock skew. */
export const IMPORT_ABANDONED_AFTER_MS = 10_000;

/** The most users that one call takes. More would hold a lock too long; fewer would rewrite index pages too often. */
export const IMPORT_BATCH_SIZE = 5000;

export type Holder = Pick<User, "id" | "username"> & { verifiedEmailKey: string | null };

export interface Waiting {
  signal?: AbortSignal;
  /** Called once, if another import is in the way. */
  onWait?(): void;
}

/** Adds any number of users in one atomic step. Every method fails with `unavailable`. */
export interface UserImports {
  /** One draft is open at a time: this waits for the one before to end, and clears it if it was abandoned. */
  begin(waiting?: Waiting): Promise<ImportDraft>;
  /** The users who have one of these ids, `usernameKey`s or verified `emailKey`s. Those in a draft do not count. */
  findHolders(wanted: Record<"ids" | "keys" | "emailKeys", readonly string[]>): Promise<Holder[]>;
}

/** Users that no reader sees yet, though their names and ids are reserved. It stays alive until it is ended. */
export interface ImportDraft {
  /** Gives the ids added, without those whose id or name is taken; null once clearing has begun. */
  add(users: readonly User[]): Promise<Set<string> | null>;
  /** Atomic: shows every user. False, and shows none, if clearing has begun. */
  commit(): Promise<boolean>;
  /** Removes the users, unless a commit took effect, even one that seemed to fail. */
  discard(): Promise<void>;
}

export interface StagedUser {
  line: number;
  user: User;
}

/** Holds a file's users outside memory and outside the store, until all of the file has been checked. */
export interface Spool {
  add(users: readonly StagedUser[]): void;
  /** In batches, and in the order that is cheapest for the store's indexes. */
  drain(): Iterable<StagedUser[]>;
}

export interface TransferPorts {
  /** Only SQL has one. Every method fails with `unavailable`. */
  importStore: {
    open(): Promise<UserImports>;
    /** Removes the users of an import that has gone silent. */
    sweep(now: number): Promise<void>;
  };
}
