import { changedUser, type User } from "../domain/accounts/user.ts";
import { usernameKey } from "../domain/accounts/username.ts";
import type { Caller } from "../domain/caller.ts";
import { hasCode } from "../domain/errors.ts";
import type { IssuedTokens } from "../domain/sessions/access_token.ts";
import { checkPassword, type PasswordPorts } from "./accounts/check_password.ts";
import { userWithEmail } from "./accounts/find_user.ts";
import { recordAudit } from "./audit/record_audit.ts";
import { endByRefreshToken, type LogoutPorts } from "./logout.ts";
import { demandVerified } from "./mail/verify_email.ts";
import type { Needs } from "./ports/ports.ts";
import { type StartPorts, startSession } from "./sessions/start_session.ts";

export interface LoginRequest {
  username: string;
  password: string;
  /** Of the sessions that this client held before. The client is about to forget them, so they end. */
  earlierRefreshTokens?: readonly string[];
  caller: Caller;
}

export async function login(
  ports: PasswordPorts & StartPorts & LogoutPorts & Needs<"outbox" | "postbox">,
  { username, password, earlierRefreshTokens = [], caller }: LoginRequest,
): Promise<IssuedTokens> {
  const named = await ports.users.findByKey(usernameKey(username));
  const byEmail = (): Promise<User | null> => userWithEmail(ports, username);
  // A name comes first, but registering someone's address as a name must not lock them out. Guesses are counted by what
  // was typed, since a count that a name shared with its address would show that they belong together.
  const guess = named ? { user: named, otherwise: byEmail } : { user: await byEmail() };
  const user = await checkPassword(ports, { ...guess, username, password, caller });
  await demandVerified(ports, user, caller);
  await upgradeHash(ports, user, { password, caller });
  for (const token of earlierRefreshTokens) await endByRefreshToken(ports, token, caller);
  const tokens = await startSession(ports, user, caller);
  await recordAudit(ports, "login", { caller, user, bySelf: true, sessionId: tokens.principal.sessionId });
  return tokens;
}

/** If the hash queue is full or the user has changed meanwhile, the next login tries again. */
async function upgradeHash(
  { users, passwords }: Needs<"users" | "passwords">,
  user: User,
  { password, caller }: Pick<LoginRequest, "password" | "caller">,
): Promise<void> {
  const passwordHash = await passwords.upgrade(password, user.passwordHash, caller).catch((error: unknown) => {
    if (!hasCode(error, "unavailable")) throw error;
  });
  if (passwordHash) await users.replace(changedUser(user, { passwordHash }));
}
