import { LEEWAY_MS } from "../../domain/policy.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";
import { isSignedTicket, signTicket } from "../tickets/signed_tickets.ts";

const LIFETIME_MS = 3600_000;

/** Goes with an app's request to the login page and back. It says when that was, and which session there was by then. */
export function loginMark(ports: Needs<"crypto" | "clock">, sessionId = "none"): string {
  const mark = `${sessionId}.${ports.clock.now()}`;
  return `${mark}.${signTicket(ports, `login ${mark}`, LIFETIME_MS)}`;
}

export function hasLoggedInSince(
  ports: Needs<"crypto" | "clock">,
  mark: string | undefined,
  session: Session,
): boolean {
  const [sessionId, time, ...ticket] = mark?.split(".") ?? [];
  return session.id !== sessionId && session.createdAt >= Number(time) - LEEWAY_MS &&
    isSignedTicket(ports, ticket.join("."), `login ${sessionId}.${time}`);
}
