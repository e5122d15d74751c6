import type { FreshProof } from "../../../application/accounts/authority.ts";
import { changeUser } from "../../../application/accounts/change_user.ts";
import { demandUnchanged } from "../../../application/accounts/own_user.ts";
import { usersById } from "../../../application/accounts/users_by_id.ts";
import type { Enrolment } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import { changedUser, type User } from "../../../domain/accounts/user.ts";
import { shownName } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { FACTOR_CHANGES } from "../domain/changes.ts";
import { factorsOf, plainCode } from "../domain/factors.ts";
import { addFactor, changeFactors, type FactorPorts, type MayEnrol } from "./change_factors.ts";
import { countCode, invalidCode } from "./codes.ts";

const SET_UP_MS = 15 * 60_000;

export interface TotpOffer {
  secret: string;
  uri: string;
}

/** Not in force until a code confirms it. Asking again gives the same secret, so a reloaded page shows the same. */
export async function beginTotp(ports: FactorPorts, { user, by }: MayEnrol, caller: Caller): Promise<TotpOffer> {
  const fresh = await ports.otp.newSecret();
  const pendingTotp = {
    sealedSecret: ports.crypto.seal(fresh),
    by,
    expiresAt: ports.clock.now() + SET_UP_MS,
    removals: user.removals.count,
  };
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const set = pendingOffer(ports, { user: current, by }) ? {} : { factors: { ...factorsOf(current), pendingTotp } };
      return { kind: CHANGES.bookkeeping, set };
    },
  });
  return pendingOffer(ports, { user: changed, by }) ?? Promise.reject(notBegun());
}

export function pendingOffer(
  { crypto, clock, otp, policy }: FactorPorts,
  { user, by }: Enrolment,
): TotpOffer | undefined {
  const pending = factorsOf(user).pendingTotp;
  const secret = pending?.by === by && clock.now() < pending.expiresAt &&
    (pending.removals ?? 0) === user.removals.count && crypto.unseal(pending.sealedSecret);
  return secret ? { secret, uri: otp.uriOf(secret, shownName(user, policy)) } : undefined;
}

/** Replaces the app that the account had. The confirming code is spent. */
export async function confirmTotp(
  ports: FactorPorts,
  enrolment: Enrolment,
  { code, caller }: { code: string; caller: Caller },
): Promise<{ user: User; recoveryCodes?: string[] }> {
  const secret = pendingOffer(ports, enrolment)?.secret;
  if (!secret) throw notBegun();
  await countCode(ports, enrolment);
  const lastStep = await ports.otp.stepOf(plainCode(code), { secret, now: ports.clock.now() });
  if (lastStep === null) throw invalidCode();
  return addTotp(ports, enrolment.user, { secret, lastStep, caller });
}

/** For a secret that is known to be in the user's app. */
export function addTotp(
  ports: FactorPorts,
  user: User,
  { secret, lastStep, caller }: { secret: string; lastStep: number; caller: Caller },
): Promise<{ user: User; recoveryCodes?: string[] }> {
  const totp = { sealedSecret: ports.crypto.seal(secret), lastStep, failures: 0 };
  return addFactor(ports, user, { caller, kind: FACTOR_CHANGES.appAdded, add: () => ({ totp }) });
}

export async function removeTotp(ports: FactorPorts, { user, caller }: FreshProof): Promise<void> {
  if (user.factors.totp) {
    await changeFactors(ports, user, { caller, kind: FACTOR_CHANGES.appRemoved, change: { totp: null } });
  }
}

/** Moves every secret from the previous server secret to the current one, and gives their number. */
export async function resealTotpSecrets(ports: Needs<"users" | "crypto">, isStopped: () => boolean): Promise<number> {
  let moved = 0;
  for await (const users of usersById(ports, { limit: 500 })) {
    if (isStopped()) break;
    for (const user of users) if (await reseal(ports, user)) moved++;
  }
  return moved;
}

async function reseal(ports: Needs<"users" | "crypto">, user: User | null): Promise<boolean> {
  const totp = user && factorsOf(user).totp;
  const sealedSecret = totp && ports.crypto.reseal(totp.sealedSecret);
  if (!user || !totp || !sealedSecret || sealedSecret === totp.sealedSecret) return false;
  const factors = { ...factorsOf(user), totp: { ...totp, sealedSecret } };
  return await ports.users.replace(changedUser(user, { factors })) ||
    reseal(ports, await ports.users.findById(user.id));
}

function notBegun(): BatonError {
  return new BatonError("not_found", "No authenticator app is being set up here, or that has expired. Start again.");
}
