import type * as z from "zod";
import { invalidRequest } from "../../../domain/errors.ts";
import { unknownNames } from "./unknown_fields.ts";
import { parsed } from "./validation.ts";

/** For what is in a setting or a file, where a field that is misspelt must not pass for none. */
export function readStrictly<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const unknown = unknownNames(schema, input);
  if (unknown.length > 0) {
    throw invalidRequest(unknown.map((field) => ({ field, message: "is not a known field" })));
  }
  return parsed(schema, input, "it");
}
