import { changedUser, UnverifiedAddress, type User } from "../domain/accounts/user.ts";
import { logsInByName, usernameKey } from "../domain/accounts/username.ts";
import { hasCode } from "../domain/errors.ts";
import { isWaiting } from "../domain/gate/gate.ts";
import { NO_WAY_IDS, PASSWORD_ALONE } from "../domain/gate/proof.ts";
import type { IssuedTokens } from "../domain/sessions/access_token.ts";
import { checkPassword, type PasswordPorts, recordUnverified } from "./accounts/check_password.ts";
import { holdersOf } from "./accounts/find_user.ts";
import { type Arrival, completeLogin, type GatePorts } from "./gate/pass_gate.ts";
import type { Needs } from "./ports/ports.ts";

export interface LoginRequest extends Arrival {
  username: string;
  password: string;
}

export async function login(
  ports: PasswordPorts & GatePorts,
  { username, password, ...arrival }: LoginRequest,
): Promise<IssuedTokens> {
  const { caller } = arrival;
  const [namesake, { owners, claimants }] = await Promise.all([
    ports.users.findByKey(usernameKey(username)),
    holdersOf(ports, username),
  ]);
  const named = namesake && logsInByName(namesake, ports.policy) ? namesake : null;
  // A name comes first, but registering someone's address as a name must not lock them out. Guesses are counted by what
  // was typed, since a count that a name shared with its address would show that they belong together.
  const byAddress = [...owners, ...claimants.slice(0, 2)].filter(({ id }) => id !== named?.id);
  const [first = null, ...others] = named ? [named, ...byAddress] : byAddress;
  const user = await checkPassword(ports, { user: first, others, username, password, caller });
  // An account that waits for its link goes on to the gate, which sends it again.
  if (user !== named && !user.emailVerified && !isWaiting(user, ports.policy) && ports.policy.loginBy === "username") {
    await recordUnverified(ports, user, caller);
    throw new UnverifiedAddress();
  }
  await upgradeHash(ports, user, { password, caller });
  return completeLogin(ports, user, { ...arrival, methods: PASSWORD_ALONE, wayIds: NO_WAY_IDS });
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
