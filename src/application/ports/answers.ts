import type { User } from "../../domain/accounts/user.ts";
import type { Grant, Session } from "../../domain/sessions/session.ts";

/** All that the core asks of features. Add a question only for a feature that needs it. */
export interface Answers {
  /** What else ends with a session. */
  dependents: readonly SessionDependents[];
}

/** What a feature keeps for as long as a browser is logged in. */
export interface SessionDependents {
  /** Whether this grant stays when its browser's session ends in peace. Otherwise it ends too. */
  outlivesBrowser(grant: Grant): boolean;
  /** These grants have ended, or their browser has. It is called before they are deleted, and may be called again. */
  loggedOut(grants: readonly Session[]): Promise<void>;
  /** Every session that these users had, as they are given here, has ended. */
  usersLoggedOut(users: readonly User[]): Promise<void>;
}

/** With none, the core on its own. */
export function combineAnswers(given: readonly Partial<Answers>[]): Answers {
  return {
    dependents: given.flatMap(({ dependents = [] }) => dependents),
  };
}
