import { proofVersion, type User } from "../../domain/accounts/user.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Method } from "../../domain/gate/proof.ts";
import type { Enrolment } from "../ports/answers.ts";
import { issueTicket, readUserTicket, type TicketPorts } from "../tickets/tickets.ts";

const LIFETIME_MS = { second_factor: 5 * 60_000, set_up: 15 * 60_000 };

/** Ends the purpose of a ticket that has a key, so that a release which would not ask for it refuses the ticket. */
const BOUND = " bound";
const PURPOSES = Object.keys(LIFETIME_MS).flatMap((purpose) => [purpose, purpose + BOUND]);

/** What a half-finished login's ticket remembers. */
interface Payload {
  methods: readonly Method[];
  wayIds?: readonly string[];
  /** The second step has to prove the key that the first did. */
  keyThumbprint?: string;
  /** The user's `proofVersion`, under the name that is stored. */
  factorsVersion: number;
}

declare const PENDING: unique symbol;

/** A login that has passed its first step. With `isSetUp`, the account has no factor and the policy demands one. */
export type PendingLogin =
  & Enrolment
  & { readonly [PENDING]: true; methods: readonly Method[]; wayIds: readonly string[]; keyThumbprint?: string }
  & ({ isSetUp: true } | { isSetUp: false });

/** Gives its ticket. */
export function holdLogin(
  ports: TicketPorts,
  user: User,
  { purpose, ...begun }: Omit<Payload, "factorsVersion"> & { purpose: keyof typeof LIFETIME_MS },
): Promise<string> {
  const payload: Payload = { ...begun, factorsVersion: proofVersion(user) };
  return issueTicket(ports, {
    purpose: begun.keyThumbprint ? purpose + BOUND : purpose,
    lifetimeMs: LIFETIME_MS[purpose],
    user,
    payload,
  });
}

/** Does not spend the ticket. It dies when a factor is added or removed, or a way in is removed. */
export async function readPendingLogin(ports: TicketPorts, ticket: string): Promise<PendingLogin> {
  const found = await readUserTicket<Payload>(ports, ticket, PURPOSES);
  if (!found) throw invalidTicket();
  const { user, ticket: { hash: by, purpose, payload: { methods, factorsVersion, keyThumbprint, wayIds = [] } } } =
    found;
  if (proofVersion(user) !== factorsVersion) throw invalidTicket();
  return { user, by, methods, wayIds, keyThumbprint, isSetUp: purpose.startsWith("set_up") } as PendingLogin;
}

export function invalidTicket(): BatonError {
  return new BatonError("invalid_ticket", "This login has expired or is already over. Log in again.");
}
