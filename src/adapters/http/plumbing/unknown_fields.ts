import type { Context } from "hono";
import type * as z from "zod";
import { invalidRequest } from "../../../domain/errors.ts";

export type OnUnknown = (c: Context, names: string[]) => void;

const NOTED = new WeakMap<Context, string[]>();

/** The members of `input` that an object's schema does not have. A name that could be a misplaced secret is not given. */
export function unknownNames(schema: z.ZodType, input: unknown): string[] {
  const { shape } = schema as Partial<z.ZodObject>;
  if (!shape || typeof input !== "object" || input === null || Array.isArray(input)) return [];
  const unknown = Object.keys(input).filter((name) => !Object.hasOwn(shape, name));
  return [...new Set(unknown.slice(0, 10).map((name) => /^[A-Za-z_]{1,30}\d?$/.test(name) ? name : "(a name)"))];
}

export const refuseUnknown: OnUnknown = (_, names) => {
  throw invalidRequest(names.map((field) => ({ field, message: "is not a field of this route" })));
};

export const noteUnknown: OnUnknown = (c, names) => void NOTED.set(c, [...NOTED.get(c) ?? [], ...names]);

/** What this request has sent in vain. */
export function ignoredFields(c: Context): string | undefined {
  return NOTED.get(c)?.join(", ");
}
