import { zValidator } from "@hono/zod-validator";
import { Context } from "hono";
import { LRUCache } from "lru-cache";
import * as z from "zod";
import { type FieldError, invalidRequest } from "../../../domain/errors.ts";
import { badBody, type BodyFormat, vetBody } from "./body.ts";
import { vetParameterCount } from "./limits.ts";
import { type OnUnknown, unknownNames } from "./unknown_fields.ts";

/** Gives what a request holds, or fails with `invalid_request`, naming every bad field once and repeating no value. */
export type Reader<Value> = (c: Context) => Value | Promise<Value>;

export function bodyReader<Value>(
  schema: z.ZodType<Value>,
  formats: readonly BodyFormat[],
  onUnknown?: OnUnknown,
): Reader<Value> {
  const readers = { json: readerOf("json", schema, onUnknown), form: readerOf("form", schema) };
  return async (c) => {
    const { format, source } = await vetBody(c, formats);
    return readers[format](source, c).catch((error: unknown) => {
      // Hono's HTTPException, but not by `instanceof`: the validator may have found another copy of Hono.
      if (!(error instanceof Error && "getResponse" in error)) throw error;
      throw badBody(format === "json" ? "must be valid JSON" : "must be a valid multipart form");
    });
  };
}

export function queryReader<Value>(schema: z.ZodType<Value>, onUnknown?: OnUnknown): Reader<Value> {
  return readerOf("query", schema, onUnknown);
}

/**
 * For queries that a few configurations write and that hold no secret. One that is known costs no promise. Only `names`
 * are read and counted, since a proxy may add the visitor's own parameters.
 */
export function recurringQueryReader<Value>(
  schema: z.ZodType<Value>,
  names: readonly string[],
): (query: string) => Value | Promise<Value> {
  const read = readerOf("query", schema);
  const known = new LRUCache<string, { value: Value }>({ max: 100 });
  async function learn(query: string): Promise<Value> {
    const own = String(new URLSearchParams([...new URLSearchParams(query)].filter(([name]) => names.includes(name))));
    vetParameterCount("query", own);
    const value = await read(new Context(new Request(`http://localhost/?${own}`)));
    known.set(query, { value });
    return value;
  }
  return (query) => known.get(query)?.value ?? learn(query);
}

/** The validator is called by the route's one handler. In a chain it would take the whole path off Hono's fast path. */
function readerOf<Value>(
  target: BodyFormat | "query",
  schema: z.ZodType<Value>,
  onUnknown?: OnUnknown,
): (c: Context, original?: Context) => Promise<Value> {
  const parse = (input: unknown): z.ZodSafeParseResult<unknown> => (
    { success: true, data: { value: parsed(schema, input), unknown: onUnknown ? unknownNames(schema, input) : [] } }
  );
  const validator = zValidator(target, schema as z.ZodType, undefined, {
    validationFunction: (_, input) => parse(input),
  });
  return async (c, original = c) => {
    await validator(c, () => Promise.resolve());
    const { value, unknown } = c.req.valid(target as never) as { value: Value; unknown: string[] };
    if (unknown.length > 0) onUnknown?.(original, unknown);
    return value;
  };
}

/** `whole` is the field's name for a fault of the input as a whole. */
export function parsed<Value>(schema: z.ZodType<Value>, input: unknown, whole = "body"): Value {
  const result = schema.safeParse(input, { error: messageFor });
  if (result.success) return result.data;
  const errors = new Map<string, FieldError>();
  for (const { path, message } of result.error.issues) {
    const field = path.join(".") || whole;
    if (!errors.has(field)) errors.set(field, { field, message });
  }
  throw invalidRequest([...errors.values()]);
}

const KINDS: Readonly<Record<string, string>> = {
  string: "a string",
  array: "a list",
  object: "a JSON object",
  boolean: "true or false",
};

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
