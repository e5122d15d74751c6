import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import { type ChangePorts, changeUser } from "./change_user.ts";
import { checkPassword, type PasswordPorts } from "./check_password.ts";
import { vetPassword } from "./vet_password.ts";

type ResetPorts = Needs<"crypto" | "passwords"> & ChangePorts & AuditPorts;

/** `bpr1.<random>.<user id>`. Only its hash is stored, on the user, so a new token replaces the one before. */
const FORMAT = /^bpr1\.[\w-]{44}\.([\x20-\x7e]{1,64})$/;

/** How long a spent token is recognised, for a form that is sent twice. */
const REMEMBERED_MS = 60_000;

export interface ResetToken {
  token: string;
  expiresAt: number;
}

export async function issueResetToken(ports: ResetPorts, user: User, caller: Caller): Promise<ResetToken> {
  const { crypto } = ports;
  const token = `bpr1.${crypto.randomId()}${crypto.randomId()}.${user.id}`;
  const expiresAt = ports.clock.now() + ports.policy.resetTtlMs;
  const passwordReset = { tokenHash: crypto.digest(token), expiresAt };
  await changeUser(ports, user, { caller, decide: () => ({ passwordReset }) });
  await recordAudit(ports, "password_reset_issued", { caller, user });
  return { token, expiresAt };
}

/** Whose password a token would reset. Does not spend it. */
export async function resetTokenUser(ports: Needs<"users" | "crypto" | "clock">, token: string): Promise<User> {
  const userId = FORMAT.exec(token)?.[1];
  return demandHolder(ports, userId === undefined ? null : await ports.users.findById(userId), token);
}

export async function resetPassword(
  ports: ResetPorts,
  { token, newPassword, caller }: { token: string; newPassword: string; caller: Caller },
): Promise<void> {
  const user = await resetTokenUser(ports, token);
  await vetPassword(ports, newPassword, { username: user.username, field: "newPassword" });
  const passwordHash = await ports.passwords.hash(newPassword, caller);
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandHolder(ports, current, token);
      const passwordReset = { tokenHash: spentHash(ports, token), expiresAt: ports.clock.now() + REMEMBERED_MS };
      return { passwordHash, passwordReset, endSessions: true };
    },
  });
  await recordAudit(ports, "password_reset", { caller, user, bySelf: true });
}

/** Whether this token has just set this password. That is a guess like a login's, and is throttled as one. */
export async function wasResetTo(
  ports: Needs<"users"> & PasswordPorts,
  { token, newPassword: password, caller }: { token: string; newPassword: string; caller: Caller },
): Promise<boolean> {
  const userId = FORMAT.exec(token)?.[1];
  const user = userId === undefined ? null : await ports.users.findById(userId);
  const reset = user?.passwordReset;
  if (!user || reset?.tokenHash !== spentHash(ports, token) || ports.clock.now() >= reset.expiresAt) return false;
  return checkPassword(ports, { username: user.username, user, password, caller }).then(() => true, () => false);
}

/** Of a text that is no token, so it resets nothing. */
function spentHash({ crypto }: Needs<"crypto">, token: string): string {
  return crypto.digest(`spent ${token}`);
}

function demandHolder({ crypto, clock }: Needs<"crypto" | "clock">, user: User | null, token: string): User {
  const reset = user?.passwordReset;
  if (user && reset && clock.now() < reset.expiresAt && reset.tokenHash === crypto.digest(token)) return user;
  throw new BatonError("invalid_reset_token", "This reset link is wrong, used or expired. Ask an admin for a new one.");
}
