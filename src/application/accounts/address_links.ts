import { isSameEmail } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import type { Ticket } from "../../domain/tickets/ticket.ts";
import type { Needs } from "../ports/ports.ts";
import { isWithinLimit } from "./throttle.ts";
import { isInvitee, type WayInPorts } from "./ways_in.ts";

/** The address that a link was sent to. It proves that one and no other. */
export interface LinkPayload {
  email: string;
  emailVersion: number;
}

/** Whether a link that was sent to this address still has something to do. */
export function awaitsLink(
  ports: WayInPorts,
  user: User,
  ticket: Pick<Ticket<LinkPayload>, "purpose" | "payload">,
): boolean {
  const { purpose: type, payload: { email, emailVersion } } = ticket;
  if (emailVersion !== user.emailVersion) return false;
  const isCurrent = isSameEmail(user.email, email);
  if (type === "verify") return isSameEmail(user.pendingEmail, email) || (isCurrent && !user.emailVerified);
  return isCurrent && (type === "invite" ? isInvitee(ports, user) : user.emailVerified);
}

/** Counts a mail that a visitor causes, for a reply that must not show whether one is sent. */
export async function mayMail({ notifier }: Needs<"notifier">, caller: Caller): Promise<boolean> {
  return notifier !== undefined && await isWithinLimit(notifier.count(caller));
}
