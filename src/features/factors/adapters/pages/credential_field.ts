import * as z from "zod";
import { type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import type { BatonError } from "../../../../domain/errors.ts";
import type { Credential } from "../../application/ports.ts";
import { credential } from "../api/shapes.ts";
import { factorNotices, factorText } from "../texts/text.ts";

/** A passkey's answer, which the pages' script puts into a form as JSON. One that cannot be read verifies nothing. */
export const credentialField: z.ZodType<Credential | undefined, string | undefined> = z.string().optional().transform(
  (text) => {
    try {
      return text ? credential.parse(JSON.parse(text)) : undefined;
    } catch {
      return NO_CREDENTIAL;
    }
  },
);

export const NO_CREDENTIAL: Credential = { id: "", response: {} };

/** The field is hidden, so what is wrong with it goes above the form. */
export function factorErrors(error: BatonError, visit: Visit, { isNew }: { isNew: boolean }): FormErrors {
  const text = factorText(visit);
  if (error.errors?.some(({ field }) => field === "credential")) return { form: text.manyPasskeys };
  return isNew && error.code === "invalid_passkey"
    ? { form: factorNotices(visit).passkey_late }
    : formErrors(error, visit);
}
