import * as z from "zod";
import { passwordLengthProblem } from "../../../domain/accounts/password.ts";
import type { Claims } from "../../../domain/accounts/profile.ts";
import { usernameProblem } from "../../../domain/accounts/username.ts";
import { textProblem } from "../../../domain/text.ts";

function unless(problem: (value: string) => string | undefined): (value: string, context: z.RefinementCtx) => void {
  return (value, context) => {
    const message = problem(value);
    if (message) context.addIssue({ code: "custom", message, continue: false });
  };
}

export const optionalText: z.ZodOptional<z.ZodString> = z.string().superRefine(unless(textProblem)).optional();
export const text: z.ZodString = z.string().min(1, "is required").superRefine(unless(textProblem));
export const username: z.ZodString = z.string().trim().min(1, "is required").superRefine(unless(textProblem));
export const newUsername: z.ZodString = username.superRefine(unless(usernameProblem));
export const newPassword: z.ZodString = text.superRefine(unless(passwordLengthProblem));
/** Null or an empty text removes the value. */
export const removableText: z.ZodOptional<z.ZodNullable<z.ZodString>> = optionalText.unwrap().nullable().optional();
/** Not parsed as an object, which would quietly drop a member named `__proto__`. The use case vets it. */
export const claims: z.ZodOptional<z.ZodType<Claims | null>> =
  (z.unknown().meta({ type: ["object", "null"] }) as z.ZodType<Claims | null>).optional();
