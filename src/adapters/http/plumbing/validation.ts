import * as z from "zod";
import { passwordLengthProblem } from "../../../domain/accounts/password.ts";
import { usernameProblem } from "../../../domain/accounts/username.ts";
import { type FieldError, invalidRequest } from "../../../domain/errors.ts";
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

/** Fails with `invalid_request`, naming every bad field once. No message repeats a value. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input, { error: messageFor });
  if (result.success) return result.data;
  const errors = new Map<string, FieldError>();
  for (const { path, message } of result.error.issues) {
    const field = path.join(".") || "body";
    if (!errors.has(field)) errors.set(field, { field, message });
  }
  throw invalidRequest([...errors.values()]);
}

const KINDS: Readonly<Record<string, string>> = { string: "a string", array: "a list", object: "a JSON object" };

function messageFor(issue: z.core.$ZodRawIssue): string {
  switch (issue.code) {
    case "invalid_type":
      return issue.input === undefined ? "is required" : `must be ${KINDS[issue.expected] ?? "a whole number"}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
    case "too_small":
      return `must be at least ${issue.minimum}`;
    case "too_big":
      return `must be at most ${issue.maximum}`;
    default:
      return "is not valid";
  }
}
