import type { Context } from "hono";
import * as z from "zod";
import { bodyReader } from "../../plumbing/validation.ts";

export type Fields = Record<string, string | string[]>;

const readFields = bodyReader(z.record(z.string(), z.union([z.string(), z.array(z.string())])), ["form"]);
const READ = new WeakMap<Context, Promise<Fields>>();

/** All that a form has sent, whatever its route takes. What cannot be read counts as empty, and is the route's to refuse. */
export function postedFields(c: Context): Promise<Fields> {
  const fields = READ.get(c) ?? Promise.resolve(readFields(c)).catch(() => ({}));
  READ.set(c, fields);
  return fields;
}
