import { Buffer } from "node:buffer";
import type { Page } from "../application/page.ts";
import type { ResetToken } from "../application/password_reset.ts";
import type { AuditRecord } from "../domain/audit.ts";
import { invalidRequest } from "../domain/errors.ts";
import type { Session } from "../domain/session.ts";
import { textProblem } from "../domain/text.ts";
import type { User } from "../domain/user.ts";

// What the HTTP routes and the CLI's --json both show. Fields are picked by name, so a hash or salt cannot slip in.

export type UserView = Pick<User, "id" | "username" | "roles" | "enabled"> & { createdAt: string };
export type SessionView = Pick<Session, "id" | "address" | "userAgent"> & { createdAt: string; lastUsedAt: string };
export type AuditView = Omit<AuditRecord, "at"> & { at: string };

export function userView({ id, username, roles, enabled, createdAt }: User): UserView {
  return { id, username, roles, enabled, createdAt: isoTime(createdAt) };
}

export function sessionView({ id, createdAt, lastUsedAt, address, userAgent }: Session): SessionView {
  return { id, createdAt: isoTime(createdAt), lastUsedAt: isoTime(lastUsedAt), address, userAgent };
}

export function usersView({ items, nextCursor }: Page<User>): { users: UserView[]; nextCursor: string | null } {
  return { users: items.map(userView), nextCursor: encodeCursor(nextCursor) };
}

export function auditView(
  { items, nextCursor }: Page<AuditRecord>,
): { events: AuditView[]; nextCursor: string | null } {
  return {
    events: items.map((record) => ({ ...record, at: isoTime(record.at) })),
    nextCursor: encodeCursor(nextCursor),
  };
}

export function resetLinkView(
  { token, expiresAt }: ResetToken,
  issuer: string,
): { url: string; token: string; expiresAt: string } {
  return { url: `${issuer}/account/reset?token=${encodeURIComponent(token)}`, token, expiresAt: isoTime(expiresAt) };
}

export function isoTime(timeMs: number): string {
  return new Date(timeMs).toISOString();
}

/** The leading letter keeps a cursor from looking like a flag; the rest needs no escaping in a URL or a shell. */
function encodeCursor(cursor: string | null): string | null {
  return cursor === null ? null : `c${Buffer.from(cursor).toString("base64url")}`;
}

export function decodeCursor(encoded: string | undefined): string | undefined {
  if (!encoded) return undefined;
  const cursor = Buffer.from(encoded.slice(1), "base64url").toString();
  if (encodeCursor(cursor) === encoded && !textProblem(cursor)) return cursor;
  throw invalidRequest([{ field: "cursor", message: "must be the nextCursor of an earlier page" }]);
}
