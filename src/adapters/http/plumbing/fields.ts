import * as z from "zod";
import { passwordLengthProblem } from "../../../domain/accounts/password.ts";
import { usernameProblem } from "../../../domain/accounts/username.ts";
import { textProblem } from "../../../domain/text.ts";

function unless(problem: (value: string) => string | undefined): (value: string, context: z.RefinementCtx) => void {
  return (value, context) => {
    const message = problem(value);
    if (message) context.addIssue({ code: "custom", message });
  };
}

export const optionalText: z.ZodOptional<z.ZodString> = z.string().superRefine(unless(textProblem)).optional();
export const text: z.ZodString = z.string().min(1, "is required").superRefine(unless(textProblem));
export const username: z.ZodString = z.string().trim().min(1, "is required").superRefine(unless(textProblem));
export const newUsername: z.ZodString = username.superRefine(unless(usernameProblem));
export const newPassword: z.ZodString = text.superRefine(unless(passwordLengthProblem));
