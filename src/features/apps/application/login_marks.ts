import type { Needs } from "../../../application/ports/ports.ts";
import { isSignedTicket, signTicket } from "../../../application/tickets/signed_tickets.ts";
import { LEEWAY_MS } from "../../../domain/policy.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import type { Parameters } from "../domain/authorization_request.ts";

const LIFETIME_MS = 3600_000;

/** Goes with an app's request to the login page and back. It says when that was, and which session there was by then. */
export function loginMark(ports: Needs<"crypto" | "clock">, parameters: Parameters, sessionId = "none"): string {
  const mark = `${sessionId}.${ports.clock.now()}`;
  return `${mark}.${signTicket(ports, scopeOf(mark, parameters), LIFETIME_MS)}`;
}

/** When the browser was sent to log in for this request, if its session comes from doing so. */
export function sentToLoginAt(
  ports: Needs<"crypto" | "clock">,
  { mark = "", parameters }: { mark: string | undefined; parameters: Parameters },
  session: Session,
): number | undefined {
  const [sessionId, time, ...ticket] = mark.split(".");
  const isAnew = session.id !== sessionId && session.createdAt >= Number(time) - LEEWAY_MS &&
    isSignedTicket(ports, ticket.join("."), scopeOf(`${sessionId}.${time}`, parameters));
  return isAnew ? Number(time) : undefined;
}

function scopeOf(mark: string, { client_id, state, nonce, code_challenge, prompt, max_age }: Parameters): string {
  return `login ${mark} ${JSON.stringify([client_id, state, nonce, code_challenge, prompt, max_age])}`;
}
