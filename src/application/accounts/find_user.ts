import { emailKey, spellingOf } from "../../domain/accounts/email.ts";
import { emailTaken, type User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Needs } from "../ports/ports.ts";
import { isInvitee, type WayInPorts } from "./ways_in.ts";

const MAX_HOLDERS = 10;

/** The one who has verified this address. */
export async function userWithEmail(ports: Needs<"users">, email: string): Promise<User | null> {
  const [user] = await usersWithEmail(ports, email);
  return user?.emailVerified ? user : null;
}

/** Whoever has verified it, in this very spelling first. If no one has, those who have only given it, the newest first. */
export async function usersWithEmail({ users }: Needs<"users">, email: string): Promise<User[]> {
  const holders = email.includes("@") ? await users.findByEmail(emailKey(email), MAX_HOLDERS) : [];
  if (!holders[0]?.emailVerified) return holders.sort((a, b) => b.createdAt - a.createdAt);
  const fit = (user: User): number => Number(spellingOf(user.email ?? "") === spellingOf(email));
  return holders.filter(({ emailVerified }) => emailVerified).sort((a, b) => fit(b) - fit(a));
}

/** For an address that is about to be verified, or to be invited, which verifies it. */
export async function demandFreeAddress(
  ports: Needs<"users"> & WayInPorts,
  { id, email }: Pick<User, "id" | "email">,
  { isInvitation }: { isInvitation: boolean },
): Promise<void> {
  const others = (await usersWithEmail(ports, email ?? "")).filter((user) => user.id !== id);
  if (others[0]?.emailVerified) throw emailTaken();
  const invitee = isInvitation && others.find((user) => isInvitee(ports, user));
  if (invitee) throw new AlreadyInvited(invitee.username);
}

export class AlreadyInvited extends BatonError {
  readonly username: string;

  constructor(username: string) {
    super(
      "email_taken",
      `That address is already invited, as ${username}. Send that invitation again, or delete that user.`,
    );
    this.username = username;
  }
}
