import type { ResetToken } from "../../application/accounts/password_reset.ts";
import { type ShownUser, shownUser, type User } from "../../domain/accounts/user.ts";
import type { AuditRecord } from "../../domain/audit/event.ts";
import type { Page } from "../../domain/page.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { encodeCursor } from "./cursor.ts";

// What the HTTP routes and the CLI's --json both show. Fields are picked by name, so a hash or salt cannot slip in.

export type UserView = Omit<ShownUser, "createdAt"> & { createdAt: string };
export type SessionView = Pick<Session, "id" | "address" | "userAgent"> & {
  createdAt: string;
  lastUsedAt: string;
  bound: boolean;
};
export type AuditView = Omit<AuditRecord, "at" | "actorId"> & { at: string };

export function userView(user: User): UserView {
  return { ...shownUser(user), createdAt: isoTime(user.createdAt) };
}

export function profileView(user: User): UserView & Pick<User, "pendingEmail"> {
  const { email, emailVerified, pendingEmail, name, claims } = user;
  return { ...userView(user), email, emailVerified, name, claims, pendingEmail };
}

export function sessionView({ id, createdAt, lastUsedAt, address, userAgent, binding }: Session): SessionView {
  return {
    id,
    createdAt: isoTime(createdAt),
    lastUsedAt: isoTime(lastUsedAt),
    address,
    userAgent,
    bound: binding !== undefined,
  };
}

export function usersView({ items, nextCursor }: Page<User>): { users: UserView[]; nextCursor: string | null } {
  return { users: items.map(userView), nextCursor: encodeCursor(nextCursor) };
}

export function auditView(
  { items, nextCursor }: Page<AuditRecord>,
): { events: AuditView[]; nextCursor: string | null } {
  return {
    events: items.map(({ actorId: _, ...record }) => ({ ...record, at: isoTime(record.at) })),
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
