import * as z from "zod";
import * as schemas from "../../../../adapters/http/api/schemas.ts";
import { optionalText } from "../../../../adapters/http/plumbing/fields.ts";

const [id, nextCursor, roles] = [z.string(), z.string().nullable(), schemas.names];

export const paging = z.object({ cursor: optionalText, limit: z.coerce.number().int().min(1).max(1000).default(50) });
export const organization = z.object({ id, name: z.string(), createdAt: schemas.time });
export const joined = z.object({ id, name: z.string(), roles });
export const member = z.object({
  userId: id,
  username: z.string(),
  name: z.string().nullable(),
  email: z.string().nullable(),
  roles,
  joinedAt: schemas.time,
});
export const invitation = z.object({ id, email: z.string(), roles, invitedBy: id.nullable(), expiresAt: schemas.time });

export function pageSchema(name: string, item: z.ZodType): z.ZodType {
  return z.object({ [name]: z.array(item), nextCursor });
}
