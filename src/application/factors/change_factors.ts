import { NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import {
  type Factors,
  hasFactor,
  NO_FACTORS,
  plainCode,
  usablePasskeys,
  withFactors,
} from "../../domain/factors/factors.ts";
import { needsMfa } from "../../domain/gate/gate.ts";
import { type ChangePorts, changeUser } from "../accounts/change_user.ts";
import { type IdentityPorts, usableAccounts } from "../accounts/identities.ts";
import { demandUnchanged } from "../accounts/own_user.ts";
import type { ThrottlePorts } from "../accounts/throttle.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";

export type FactorPorts =
  & Needs<"otp" | "webauthn" | "providers" | "tickets">
  & IdentityPorts
  & ChangePorts
  & ThrottlePorts
  & AuditPorts;

const RECOVERY_CODE_COUNT = 10;

/** A user, and the session or half-finished login that acts for them. What one began, no other can finish. */
export interface Enrolment {
  user: User;
  by: string;
}

interface FactorChange {
  caller: Caller;
  /** For the audit trail. */
  detail: string;
  change: Partial<Factors> | ((current: Factors) => Partial<Factors>);
}

/** Adds or removes a factor, if the account is still as it was when the proof for that was judged. */
export async function changeFactors(
  ports: FactorPorts,
  user: User,
  { caller, detail, change }: FactorChange,
): Promise<User> {
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const factors = withFactors(current.factors, typeof change === "function" ? change(current.factors) : change);
      if (factors.passkeys.length < current.factors.passkeys.length) demandWayIn(ports, { ...current, factors });
      if (!hasFactor(factors) && needsMfa(current, ports.policy)) {
        throw new BatonError("last_way_in", "This account has to have a second factor. Add another first.");
      }
      return { factors };
    },
  });
  await recordAudit(ports, "factors_changed", { caller, user, bySelf: true, detail });
  return changed;
}

/** The same for a new factor. An account that has no recovery codes gets them with it. */
export async function addFactor(
  ports: FactorPorts,
  user: User,
  { add, ...record }: Omit<FactorChange, "change"> & { add(current: Factors): Partial<Factors> },
): Promise<{ user: User; recoveryCodes?: string[] }> {
  const { recoveryCodes, ...hashes } = user.factors.recoveryCodeHashes.length === 0
    ? await newRecoveryCodes(ports)
    : { recoveryCodes: undefined };
  const change = (current: Factors): Partial<Factors> => ({ ...add(current), ...hashes });
  return { user: await changeFactors(ports, user, { ...record, change }), recoveryCodes };
}

/** The earlier ones stop working. */
export async function renewRecoveryCodes(ports: FactorPorts, user: User, caller: Caller): Promise<string[]> {
  if (!hasFactor(user.factors)) {
    throw new BatonError("not_found", "There is no second factor to recover. Set one up first.");
  }
  const { recoveryCodes, ...change } = await newRecoveryCodes(ports);
  await changeFactors(ports, user, { caller, detail: "new recovery codes", change });
  return recoveryCodes;
}

/** The way back for someone who has lost them all. It ends their sessions. */
export async function resetFactors(ports: FactorPorts, user: User, caller: Caller): Promise<User> {
  // Anyone else can be given a reset link by the admin who did this.
  if (caller.actor === user.username) demandWayIn(ports, { ...user, factors: NO_FACTORS });
  const changed = await changeUser(ports, user, {
    caller,
    decide: ({ factors }) => ({ factors: withFactors(factors, NO_FACTORS), endSessions: true }),
  });
  await recordAudit(ports, "factors_changed", { caller, user, detail: "all removed" });
  return changed;
}

export function demandWayIn(ports: Needs<"webauthn" | "providers">, user: User): void {
  const ways = [...usablePasskeys(user.factors, ports.webauthn.rpId), ...usableAccounts(ports, user)];
  if (user.passwordHash !== NO_PASSWORD || ways.length > 0) return;
  throw new BatonError("last_way_in", "This is the account's last way to log in. Add a password or a passkey first.");
}

/** 120 bits each, which is too many to guess from a plain hash (NIST SP 800-63B-4 section 3.1.2.2). */
async function newRecoveryCodes(
  { otp, crypto }: Needs<"otp" | "crypto">,
): Promise<{ recoveryCodes: string[]; recoveryCodeHashes: string[] }> {
  const secrets = await Promise.all(Array.from({ length: RECOVERY_CODE_COUNT }, () => otp.newSecret()));
  const recoveryCodes = secrets.map((secret) => secret.slice(0, 24).toLowerCase().replace(/.{4}(?=.)/g, "$&-"));
  return { recoveryCodes, recoveryCodeHashes: recoveryCodes.map((code) => crypto.digest(plainCode(code))) };
}
