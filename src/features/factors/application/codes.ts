import { changeUser } from "../../../application/accounts/change_user.ts";
import { demandUnchanged } from "../../../application/accounts/own_user.ts";
import { count, limitBy, type Refund, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import { recordAudit } from "../../../application/audit/record_audit.ts";
import type { Enrolment } from "../../../application/ports/answers.ts";
import { CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { FACTOR_CHANGES } from "../domain/changes.ts";
import { factorsOf, judgeRecoveryCode, judgeStep, MAX_WRONG_CODES, plainCode } from "../domain/factors.ts";
import type { FactorPorts } from "./change_factors.ts";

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
  const app = factorsOf(user).totp;
  const secret = isTotp && app && ports.crypto.unseal(app.sealedSecret);
  const step = secret ? await ports.otp.stepOf(code, { secret, now: ports.clock.now() }) : null;

  let isRight = false;
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      const before = factorsOf(current);
      const judged = isTotp ? judgeStep(before, step) : judgeRecoveryCode(before, ports.crypto.digest(code));
      const { factors } = judged;
      isRight = judged.isRight;
      if (isRight && !isTotp) {
        return {
          kind: FACTOR_CHANGES.recoveryCodeUsed,
          set: { factors },
          detail: `${factors.recoveryCodeHashes.length} left`,
        };
      }
      const isNews = !isRight && factors !== before && TELL_AT.includes(factors.totp?.failures ?? 0);
      return { kind: isNews ? FACTOR_CHANGES.manyWrongCodes : CHANGES.bookkeeping, set: { factors } };
    },
  });

  const { totp } = factorsOf(changed);
  if (!isRight) {
    await recordAudit(ports, "login_failed", { caller, user, detail: "wrong code" });
    throw isTotp && totp && (totp.failures >= MAX_WRONG_CODES || !secret) ? appRefused() : invalidCode();
  }
  await refund();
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
