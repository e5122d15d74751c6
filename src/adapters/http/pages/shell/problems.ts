import { NoMoreMail } from "../../../../application/accounts/address_links.ts";
import { AlreadyInvited } from "../../../../application/accounts/find_user.ts";
import { ForeignAddress } from "../../../../application/accounts/signup_rules.ts";
import { OtherAccount } from "../../../../application/gate/pass_gate.ts";
import { WeakPassword } from "../../../../domain/accounts/password.ts";
import { UnverifiedAddress } from "../../../../domain/accounts/user.ts";
import { type BatonError, invalidRequest } from "../../../../domain/errors.ts";
import { Unfinished } from "../../../../domain/outbox/follow_up.ts";
import { spellWait } from "../../../texts/text.ts";
import { ProofSkipped } from "../../guard/bound_cookies.ts";
import type { Visit } from "./visit.ts";
import { LastOwner } from "../../../../domain/accounts/membership.ts";

/** Messages by field name. The one under `form` concerns no single field. */
export type FormErrors = Readonly<Record<string, string | undefined>>;

const EMPTY = "is required";

/** Names every empty field at once, before a use case can object to the first. */
export function demandFilled(fields: Record<string, string>): void {
  const empty = Object.keys(fields).filter((field) =>
    (field === "username" ? fields[field].trim() : fields[field]) === ""
  );
  if (empty.length > 0) throw invalidRequest(empty.map((field) => ({ field, message: EMPTY })));
}

/** Puts a refusal beside the field that it concerns. `guessed` is the field in which a password was tried. */
export function formErrors(error: BatonError, visit: Visit, guessed?: string): FormErrors {
  const codeField = guessed ? `${guessed}Code` : "code";
  const { problems } = visit.text;
  if (error.errors) {
    return Object.fromEntries(
      error.errors.map((
        { field, message },
      ) => [field, fieldProblem(error, visit, { field, message })]),
    );
  }
  if (error instanceof UnverifiedAddress || error instanceof OtherAccount) {
    return { username: problemText(error, visit) };
  }
  if (error instanceof NoMoreMail) return { form: problemText(error, visit) };
  if (error.code === "username_taken" || error.code === "account_disabled") {
    return { username: problemText(error, visit) };
  }
  if (error.code === "invalid_code") return { [codeField]: problemText(error, visit) };
  if (error.code === "email_taken") return { email: problemText(error, visit) };
  if (guessed && error.code === "rate_limited") return { [guessed]: problemText(error, visit) };
  if (guessed && error.code === "invalid_credentials") {
    return { [guessed]: guessed === "password" ? problems.invalid_credentials : problems.wrongPassword };
  }
  return { form: problemText(error, visit) };
}

function fieldProblem(error: BatonError, visit: Visit, { field, message }: { field: string; message: string }): string {
  const { problems } = visit.text;
  if (error instanceof WeakPassword) {
    return error.weakness === "short" ? problems.short({ length: visit.passwordMinLength }) : problems[error.weakness];
  }
  if (error instanceof ForeignAddress) return problems.foreignAddress({ domains: visit.signupDomains });
  if (field === "acceptTerms") return problems.acceptTerms;
  if (field === "claims") return problems.badClaims({ problem: message });
  if (field === "code") return problems.enterCode;
  if (field === "name") return problems.badName;
  if (field === "email") return message === EMPTY ? problems.enterEmail : problems.badEmail;
  if (field === "resigns") return problems.resigning;
  if (field === "roles") return problems.badRoles;
  if (field === "username") return message === EMPTY ? problems.enterUsername : problems.badUsername;
  return message === EMPTY ? problems.enterPassword : problems.longPassword;
}

export function problemText(error: BatonError, { text, text: { problems }, signupDomains: domains }: Visit): string {
  const { code, retryAfterSeconds = 0 } = error;
  const wait = spellWait(text, retryAfterSeconds * 1000);
  if (error instanceof NoMoreMail) return problems.noMoreMail({ wait });
  if (error instanceof UnverifiedAddress) return problems.unverifiedAddress;
  if (error instanceof ForeignAddress) return problems.foreignAddress({ domains });
  if (error.errors?.some(({ field }) => field === "from" || field === "to")) return problems.badDates;
  if (error instanceof OtherAccount) return problems.otherAccount;
  if (error instanceof AlreadyInvited) return problems.alreadyInvited({ name: error.username });
  if (error instanceof LastOwner && error.organizationName) {
    return problems.lastOwnerOf({ name: error.organizationName });
  }
  if (error instanceof ProofSkipped) return problems.proofSkipped;
  if (error instanceof Unfinished) return problems.unfinished;
  if (code === "rate_limited") return problems.rateLimited({ wait });
  if (code === "email_unverified") {
    return `${problems.email_unverified} ${retryAfterSeconds > 0 ? problems.noMoreMail({ wait }) : problems.resent}`;
  }
  const known: unknown = Object.hasOwn(problems, code) && problems[code as keyof typeof problems];
  return typeof known === "string" ? known : problems.other;
}

/** The same, for a form whose fields have other names than the use case knows. */
export function renamed(errors: FormErrors, names: Record<string, string>): FormErrors {
  return Object.fromEntries(Object.entries(errors).map(([field, message]) => [names[field] ?? field, message]));
}
