import type { User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Method } from "../../domain/gate/proof.ts";
import { type WayInPorts, waysIn } from "../accounts/ways_in.ts";
import type { Enrolment } from "../ports/answers.ts";
import { issueTicket, readUserTicket, type TicketPorts } from "../tickets/tickets.ts";

const LIFETIME_MS = { second_factor: 5 * 60_000, set_up: 15 * 60_000 };

/** What a half-finished login's ticket remembers. */
interface Payload {
  methods: readonly Method[];
  factorsVersion: number;
  /** The key of what it began with. Tickets of format 3 have none. */
  wayIn?: string;
}

declare const PENDING: unique symbol;

/** A login that has passed its first step. With `isSetUp`, the account has no factor and the policy demands one. */
export type PendingLogin =
  & Enrolment
  & { readonly [PENDING]: true; methods: readonly Method[] }
  & ({ isSetUp: true } | { isSetUp: false });

/** Gives its ticket. */
export function holdLogin(
  ports: TicketPorts,
  user: User,
  { purpose, ...begun }: Omit<Payload, "factorsVersion"> & { purpose: keyof typeof LIFETIME_MS },
): Promise<string> {
  const payload: Payload = { ...begun, factorsVersion: user.factors.version };
  return issueTicket(ports, { purpose, lifetimeMs: LIFETIME_MS[purpose], user, payload });
}

/** Does not spend the ticket. It dies when a factor is added or removed, and with the way in that it began with. */
export async function readPendingLogin(ports: TicketPorts & WayInPorts, ticket: string): Promise<PendingLogin> {
  const found = await readUserTicket<Payload>(ports, ticket, Object.keys(LIFETIME_MS));
  if (!found) throw invalidTicket();
  const { user, ticket: { hash: by, purpose, payload: { methods, factorsVersion, wayIn } } } = found;
  const isHeld = waysIn(ports, user).some(({ key, method }) => wayIn ? key === wayIn : method === methods[0]);
  if (!isHeld || user.factors.version !== factorsVersion) throw invalidTicket();
  return { user, by, methods, isSetUp: purpose === "set_up" } as PendingLogin;
}

export function invalidTicket(): BatonError {
  return new BatonError("invalid_ticket", "This login has expired or is already over. Log in again.");
}
