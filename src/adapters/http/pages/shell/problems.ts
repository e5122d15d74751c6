import { WeakPassword } from "../../../../domain/accounts/password.ts";
import { type BatonError, invalidRequest } from "../../../../domain/errors.ts";
import type { Visit } from "./visit.ts";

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
    return error.weakness === "short" ? problems.short(visit.passwordMinLength) : problems[error.weakness];
  }
  // Only admins see this one, and its cause is in the details.
  if (field === "claims") return `${problems.badClaims} (${field} ${message})`;
  if (field === "code") return problems.enterCode;
  if (field === "name") return problems.badName;
  if (field === "email") return message === EMPTY ? problems.enterEmail : problems.badEmail;
  if (field === "roles") return problems.badRoles;
  if (field === "username") return message === EMPTY ? problems.enterUsername : problems.badUsername;
  return message === EMPTY ? problems.enterPassword : problems.longPassword;
}

export function problemText({ code, retryAfterSeconds = 0 }: BatonError, { text: { problems } }: Visit): string {
  if (code === "rate_limited") return problems.rateLimited(Math.ceil(retryAfterSeconds / 60));
  const known: unknown = Object.hasOwn(problems, code) && problems[code as keyof typeof problems];
  return typeof known === "string" ? known : problems.other;
}

/** The same, for a form whose fields have other names than the use case knows. */
export function renamed(errors: FormErrors, names: Record<string, string>): FormErrors {
  return Object.fromEntries(Object.entries(errors).map(([field, message]) => [names[field] ?? field, message]));
}
