import type { User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import type { LivePorts } from "../sessions/live_sessions.ts";
import { type Attempt, countGuess, type ThrottlePorts } from "./throttle.ts";

export type PasswordPorts = Needs<"passwords"> & ThrottlePorts & LivePorts & AuditPorts;

/** Every route that checks a password comes through here, and so is throttled. */
export async function checkPassword(ports: PasswordPorts, guess: Attempt & { password: string }): Promise<User> {
  const { user, password, caller } = guess;
  const refund = await countGuess(ports, guess);
  const matches = await ports.passwords.verify(password, user?.passwordHash ?? null, caller).catch(
    async (error: unknown) => {
      await refund();
      throw error;
    },
  );
  if (!matches || !user) {
    await recordAudit(ports, "login_failed", { caller, user, detail: user ? "wrong password" : "unknown name" });
    throw invalidCredentials();
  }
  await refund();
  if (!user.enabled) {
    await recordAudit(ports, "login_failed", { caller, user, detail: "account disabled" });
    throw accountDisabled();
  }
  return user;
}

export function invalidCredentials(): BatonError {
  return new BatonError("invalid_credentials", "The username or password is wrong. Check both and try again.");
}

export function accountDisabled(): BatonError {
  return new BatonError("account_disabled", "This account is disabled. Ask an admin to enable it.");
}
