import { NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import type { WayIn } from "../ports/answers.ts";
import type { Needs } from "../ports/ports.ts";

export type WayInPorts = Needs<"wayInLists">;

export const BY_PASSWORD: WayIn = Object.freeze({ key: "password", noun: "password", method: "pwd", isUsable: true });

/** The one list of what a user can begin a login with. */
export function waysIn({ wayInLists }: WayInPorts, user: User): WayIn[] {
  return [...user.passwordHash === NO_PASSWORD ? [] : [BY_PASSWORD], ...wayInLists.flatMap((listOf) => listOf(user))];
}

/** The account has no way in, so an invitation can give it one. A stored one counts even if its feature is gone. */
export function isInvitee(ports: WayInPorts, user: User): boolean {
  const { factors: { passkeys }, connections: { links } } = user;
  return waysIn(ports, user).length === 0 && passkeys.length === 0 && !(Array.isArray(links) && links.length > 0);
}

/** For a user as a change would leave them. */
export function demandWayIn(ports: WayInPorts, user: User): void {
  if (waysIn(ports, user).some(({ isUsable }) => isUsable)) return;
  throw new BatonError("last_way_in", "This is the account's last way to log in. Add a password or a passkey first.");
}
