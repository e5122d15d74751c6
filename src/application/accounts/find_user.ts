import { emailKey } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { Needs } from "../ports/ports.ts";

/** The one who has verified this address. */
export async function userWithEmail({ users }: Needs<"users">, email: string): Promise<User | null> {
  const [user] = email.includes("@") ? await users.findByEmail(emailKey(email), 1) : [];
  return user?.emailVerified ? user : null;
}
