import { spellingOf } from "../../domain/accounts/email.ts";
import { emailTaken, type User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Needs } from "../ports/ports.ts";
import { isInvitee, type WayInPorts } from "./ways_in.ts";

const MAX_CLAIMANTS = 8;

/** The one who has verified this address. */
export async function userWithEmail(ports: Needs<"users">, email: string): Promise<User | null> {
  return (await holdersOf(ports, email)).owners[0] ?? null;
}

/**
 * Whoever has verified an address, in this very spelling first, and those who have only given it, the newest first. The
 * second list is the same whether or not the first is empty.
 */
export async function holdersOf(
  { users }: Needs<"users">,
  email: string,
): Promise<{ owners: User[]; claimants: User[] }> {
  const holders = email.includes("@") ? await users.findByEmail(spellingOf(email), MAX_CLAIMANTS + 2) : [];
  const fit = (user: User): number => Number(spellingOf(user.email ?? "") === spellingOf(email));
  return {
    owners: holders.filter(({ emailVerified }) => emailVerified).sort((a, b) => fit(b) - fit(a)),
    claimants: holders.filter(({ emailVerified }) => !emailVerified).slice(0, MAX_CLAIMANTS).sort((a, b) =>
      b.createdAt - a.createdAt
    ),
  };
}

/** For an address that is about to be verified, or to be invited, which verifies it. */
export async function demandFreeAddress(
  ports: Needs<"users"> & WayInPorts,
  { id, email }: Pick<User, "id" | "email">,
  { isInvitation }: { isInvitation: boolean },
): Promise<void> {
  const { owners, claimants } = await holdersOf(ports, email ?? "");
  if (owners.some((user) => user.id !== id)) throw emailTaken();
  const invitee = isInvitation && claimants.find((user) => user.id !== id && isInvitee(ports, user));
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
