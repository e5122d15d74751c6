import { type ShownUser, shownUser, type User } from "../accounts/user.ts";

export interface UserEventPayload {
  type: "user.created" | "user.updated" | "user.deleted";
  at: number;
  user: ShownUser;
}

/** What an application is told of a write. A change that it could not see, such as a new password, is no event. */
export function userEvent(before: User | null, after: User | null, at: number): UserEventPayload | undefined {
  if (!after) return before ? { type: "user.deleted", at, user: shownUser(before) } : undefined;
  const user = shownUser(after);
  if (!before) return { type: "user.created", at, user };
  return JSON.stringify(shownUser(before)) === JSON.stringify(user) ? undefined : { type: "user.updated", at, user };
}
