import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { judgeRecoveryCode, judgeStep, MAX_WRONG_CODES, plainCode } from "../../domain/factors/factors.ts";
import { changeUser } from "../accounts/change_user.ts";
import { demandUnchanged } from "../accounts/own_user.ts";
import { count, limitBy, type Refund, type ThrottlePorts } from "../accounts/throttle.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { noticeTo } from "../mail/queue_mail.ts";
import type { Enrolment, FactorPorts } from "./change_factors.ts";

/** For one login or session. The limit that matters is the account's; this one bounds the writes. */
const TRIES = 10;
/** The owner hears when the count reaches these. */
const TELL_AT = [10, MAX_WRONG_CODES];

/**
 * Spends a code from the user's authenticator app, or a recovery code, or fails with `invalid_code`. Right or wrong, the
 * answer is given only once its write has won, so racing requests can neither share a code nor escape the count.
 */
export async function useCode(
  ports: FactorPorts,
  { user, by }: Enrolment,
  { code: typed, caller }: { code: string; caller: Caller },
): Promise<User> {
  const refund = await countCode(ports, { by });
  const code = plainCode(typed);
  const isTotp = /^\d{6}$/.test(code);
  const secret = isTotp && user.factors.totp && ports.crypto.unseal(user.factors.totp.sealedSecret);
  const step = secret ? await ports.otp.stepOf(code, { secret, now: ports.clock.now() }) : null;

  let judged = { isRight: false, factors: user.factors };
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      judged = isTotp
        ? judgeStep(current.factors, step)
        : judgeRecoveryCode(current.factors, ports.crypto.digest(code));
      return { factors: judged.factors };
    },
    messages({ factors: before }, after) {
      const failures = after.factors.totp?.failures ?? 0;
      if (judged.isRight) return isTotp ? [] : noticeTo(ports, after, { type: "recovery_code_used", caller });
      const isNews = failures !== before.totp?.failures && TELL_AT.includes(failures);
      return isNews ? noticeTo(ports, after, { type: "wrong_codes", caller }) : [];
    },
  });

  const { totp, recoveryCodeHashes: { length: left } } = changed.factors;
  if (!judged.isRight) {
    await recordAudit(ports, "login_failed", { caller, user, detail: "wrong code" });
    throw isTotp && totp && (totp.failures >= MAX_WRONG_CODES || !secret) ? appRefused() : invalidCode();
  }
  await refund();
  if (!isTotp) await recordAudit(ports, "recovery_code_used", { caller, user, bySelf: true, detail: `${left} left` });
  return changed;
}

export function countCode(ports: ThrottlePorts, { by }: Pick<Enrolment, "by">): Promise<Refund> {
  return count(ports, limitBy(by, "code", TRIES));
}

export function invalidCode(): BatonError {
  return new BatonError("invalid_code", "The code is wrong or already used. Try another.");
}

function appRefused(): BatonError {
  return new BatonError(
    "invalid_code",
    "This account's authenticator app is blocked. Use a recovery code or a passkey.",
  );
}
