import type { FreshProof } from "../../../application/accounts/authority.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import type { IdentityPorts } from "../../../application/accounts/identities.ts";
import { demandUnchanged, ownSession } from "../../../application/accounts/own_user.ts";
import type { ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { demandWayIn } from "../../../application/accounts/ways_in.ts";
import type { AuditPorts } from "../../../application/audit/record_audit.ts";
import type { PendingLogin } from "../../../application/gate/pending_login.ts";
import type { Enrolment } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { Change, ChangeKind } from "../../../domain/accounts/changes.ts";
import { hasFactor, NO_FACTORS } from "../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { needsMfa } from "../../../domain/gate/gate.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { FACTOR_CHANGES, type FactorAuditType } from "../domain/changes.ts";
import { type Factors, factorsOf, plainCode, withFactors } from "../domain/factors.ts";
import type { FactorNeeds } from "./ports.ts";

export type FactorPorts =
  & FactorNeeds<"otp" | "webauthn" | "tickets">
  & IdentityPorts
  & ChangePorts
  & ThrottlePorts
  & AuditPorts;

const RECOVERY_CODE_COUNT = 10;

/** Who may begin to set up a factor: a user who has just proved themselves, or a login that has to. */
export type MayEnrol = FreshProof | PendingLogin & { isSetUp: true };

/** To finish a set-up that this session began with fresh proof. */
export async function ownEnrolment(
  ports: Needs<"users" | "sessions" | "policy">,
  principal: Principal,
): Promise<Enrolment> {
  const { user, session } = await ownSession(ports, principal);
  return { user, by: session.id };
}

interface FactorChange extends Pick<Change, "keptBrowserId"> {
  caller: Caller;
  kind: ChangeKind<FactorAuditType>;
  change: Partial<Factors> | ((current: Factors) => Partial<Factors>);
}

/** Adds or removes a factor, if the account is still as it was when the proof for that was judged. */
export function changeFactors(
  ports: FactorPorts,
  user: User,
  { caller, kind, change, keptBrowserId }: FactorChange,
): Promise<User> {
  return changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const factors = withFactors(
        factorsOf(current),
        typeof change === "function" ? change(factorsOf(current)) : change,
      );
      if (factors.passkeys.length < current.factors.passkeys.length) demandWayIn(ports, { ...current, factors });
      if (!hasFactor(factors) && needsMfa(current, ports.policy)) {
        throw new BatonError("last_way_in", "This account has to have a second factor. Add another first.");
      }
      return { kind, set: { factors }, keptBrowserId };
    },
  });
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
export async function renewRecoveryCodes(ports: FactorPorts, { user, caller }: FreshProof): Promise<string[]> {
  if (!hasFactor(user.factors)) {
    throw new BatonError("not_found", "There is no second factor to recover. Set one up first.");
  }
  const { recoveryCodes, ...change } = await newRecoveryCodes(ports);
  await changeFactors(ports, user, { caller, kind: FACTOR_CHANGES.codesRenewed, change });
  return recoveryCodes;
}

/** The way back for someone who has lost them all. It ends their sessions. */
export async function resetFactors(ports: FactorPorts, user: User, caller: AdminCaller): Promise<User> {
  return await changeUser(ports, user, {
    caller,
    decide(current) {
      const factors = withFactors(factorsOf(current), NO_FACTORS);
      // Anyone else can be given a reset link by the admin who did this.
      if (caller.actor === user.username) demandWayIn(ports, { ...current, factors });
      return { kind: FACTOR_CHANGES.allRemoved, set: { factors, endSessions: true } };
    },
  });
}

/** 120 bits each, which is too many to guess from a plain hash (NIST SP 800-63B-4 section 3.1.2.2). */
async function newRecoveryCodes(
  { otp, crypto }: FactorNeeds<"otp" | "crypto">,
): Promise<{ recoveryCodes: string[]; recoveryCodeHashes: string[] }> {
  const secrets = await Promise.all(Array.from({ length: RECOVERY_CODE_COUNT }, () => otp.newSecret()));
  const recoveryCodes = secrets.map((secret) => secret.slice(0, 24).toLowerCase().replace(/.{4}(?=.)/g, "$&-"));
  return { recoveryCodes, recoveryCodeHashes: recoveryCodes.map((code) => crypto.digest(plainCode(code))) };
}
