import type { AddressLink } from "../../domain/accounts/changes.ts";
import { isSameEmail } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Ticket } from "../../domain/tickets/ticket.ts";
import { enqueue, type QueuePorts } from "../outbox/queue.ts";
import type { Needs } from "../ports/ports.ts";
import { onlyLimit } from "./throttle.ts";
import { isInvitee, type WayInPorts } from "./ways_in.ts";

/** The address that a link was sent to. It proves that one and no other. */
export interface LinkPayload {
  email: string;
  emailVersion: number;
}

/** A user after a write, and whether a link is on its way. None is with no address, or past the limits on mail. */
export interface Mailed {
  user: User;
  isMailed: boolean;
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
  // An unverified address that is being replaced may well be a stranger's.
  if (type === "verify") return isSameEmail(unverifiedAddress(user), email);
  if (type === "claim") return isCurrent && user.mustVerifyEmail;
  return isCurrent && (type === "invite" ? isInvitee(ports, user) : user.emailVerified);
}

/** The address that a link could verify. */
export function unverifiedAddress({ pendingEmail, email, emailVerified }: User): string | null {
  return pendingEmail ?? (emailVerified ? null : email);
}

/**
 * Makes a write that mails a link to `to`, and takes the link off the count again if the write is refused. Fails
 * with `rate_limited` if no mail can go, so that no one is told of a mail that is then dropped.
 */
export async function withLink<Result>(
  { notifier }: Needs<"notifier">,
  { user, to, type = "verify", caller }: {
    user: Pick<User, "id">;
    to: string | null;
    type?: AddressLink["type"];
    caller: Caller;
  },
  write: (link: AddressLink | undefined) => Promise<Result>,
): Promise<Result> {
  if (!notifier || to === null) return write(undefined);
  const link = { type, to, isCounted: true };
  const refund = await notifier.count({ ...link, userId: user.id }, caller).catch((error: unknown) => {
    throw new NoMoreMail(onlyLimit(error));
  });
  return write(link).catch(async (error: unknown) => {
    // A store that failed may have made the write.
    if (error instanceof BatonError && error.cause === undefined) await refund();
    throw error;
  });
}

/** The same for a write that is made past the limits too, with no link. */
export function withLinkIfAllowed<Result>(
  ...[ports, terms, write]: Parameters<typeof withLink<Result>>
): Promise<Result> {
  return withLink(ports, terms, write).catch((error: unknown) => {
    if (error instanceof NoMoreMail) return write(undefined);
    throw error;
  });
}

/** Does nothing for a user who has no unverified address. */
export function resendLink(
  ports: QueuePorts & Needs<"notifier" | "outbox">,
  user: User,
  caller: Caller,
): Promise<undefined> {
  return withLink(ports, { user, to: unverifiedAddress(user), caller }, async (link) => {
    if (link) await enqueue(ports, ports.notifier?.link(user, link, caller) ?? []);
    return undefined;
  });
}

export class NoMoreMail extends BatonError {
  constructor({ retryAfterSeconds }: BatonError) {
    super("rate_limited", `Too many mails. Try again in ${retryAfterSeconds} seconds.`, { retryAfterSeconds });
  }
}

/** An admin's mail is limited by its recipient alone, so that a whole team can be invited from one desk. */
export function fromAnywhere(caller: AdminCaller): Caller {
  return { ...caller, address: null };
}
