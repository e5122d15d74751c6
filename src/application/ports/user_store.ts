import type { User } from "../../domain/accounts/user.ts";
import type { Message } from "../../domain/outbox/message.ts";
import type { Page, PageRequest } from "../../domain/page.ts";

export interface UserQuery {
  /** The start of a `usernameKey`. */
  prefix: string;
  /** A `usernameKey`; the list starts after it. */
  after: string;
  limit: number;
}

export const USER_STATES = ["invited", "disabled", "no_factor"] as const;
export type UserState = typeof USER_STATES[number];

export interface UserFilter {
  role?: string;
  state?: UserState;
}

/** `text` is the start of a username, of an address or of a word of a name, or `@` and the start of a domain. */
export type UserSearch = UserFilter & PageRequest & {
  text: string;
  /** People go by their addresses, so a username that was made up should neither match nor decide the order. */
  byAddress?: boolean;
};

/** `isComplete` is false while names are still being indexed, as after an upgrade. */
export type FoundUsers = Page<User> & { isComplete: boolean };

export interface WriteCondition {
  /** Another user who must still be at this revision, judged in the same atomic step. */
  witness?: User;
  /** Go into the outbox in the same atomic step, if the write is made. */
  messages?: readonly Message[];
}

/** The source of truth about users. Every method fails with `unavailable`, and a read sees all earlier writes. */
export interface UserStore {
  /** False if the id, the `usernameKey` or a verified `emailKey` is taken. Of two racing calls, one wins. */
  create(user: User, condition?: Pick<WriteCondition, "messages">): Promise<boolean>;
  findById(id: string): Promise<User | null>;
  findByKey(usernameKey: string): Promise<User | null>;
  /** Up to `limit` users with this address. Whoever has verified it comes first; see `spellingOf` for how two can have. */
  findByEmail(email: string, limit: number): Promise<User[]>;
  /**
   * Atomic: stores `next` only if the user is at the revision before it. Never re-creates a deleted user. Fails with
   * `username_taken` or `email_taken`.
   */
  replace(next: User, condition?: WriteCondition): Promise<boolean>;
  /** Atomic: deletes only if the user is still at this revision. Fails with `last_owner` if an organisation depends on them. */
  delete(user: User, condition?: WriteCondition): Promise<boolean>;
  /** Raises the security version and the revision of each of these that still exists, and drops their reset link. */
  raiseVersions(ids: readonly string[]): Promise<void>;
  /** In the order of `usernameKey`. */
  list(query: UserQuery): Promise<User[]>;
  search(query: UserSearch): Promise<FoundUsers>;
  /** Takes one step towards a complete search. True once it is there. */
  updateIndex(): Promise<boolean>;
  count(): Promise<number>;
  /** In the order of their ids, for going through everyone: a rename meanwhile can neither hide nor repeat a user. */
  listById(page: { after: string; limit: number }): Promise<User[]>;
  /** Any enabled user but `exceptId` who has one of the roles. */
  findEnabledWithRole(roles: readonly string[], exceptId: string): Promise<User | null>;
}
