import type { User, UserChange } from "../../../domain/accounts/user.ts";
import { usernameProblem } from "../../../domain/accounts/username.ts";
import { BatonError } from "../../../domain/errors.ts";

/** An account at an outside provider. The issuer counts too, so that a name which is given to another provider opens nothing. */
export interface OutsideId {
  readonly provider: string;
  readonly issuer: string;
  readonly subject: string;
}

export interface LinkedAccount extends OutsideId {
  /** To tell the user which of their accounts it is. Never used to find one. */
  readonly shownAs: string;
  readonly linkedAt: number;
}

/** What a provider says of someone who has logged in there. */
export interface OutsidePerson extends OutsideId {
  readonly username?: string;
  readonly name?: string;
  readonly email?: string;
  readonly emailVerified: boolean;
  /** Those that the provider vouches for them to belong to, in lower case. */
  readonly domains: readonly string[];
  /** When they proved themselves there, if it says. */
  readonly provedAt?: number;
}

export type OutsideReason =
  | "down"
  | "refused"
  | "cancelled"
  | "expired"
  | "not_allowed"
  | "address_taken"
  | "invited"
  | "unverified"
  | "not_linked"
  | "no_address"
  | "linked_elsewhere"
  | "already_linked";

/** Only pages meet these, and word them by `reason`. */
export class OutsideRefusal extends BatonError {
  readonly reason: OutsideReason;

  constructor(reason: OutsideReason, cause?: unknown) {
    super(reason === "down" ? "unavailable" : reason === "expired" ? "invalid_request" : "forbidden", reason, {
      cause,
    });
    this.reason = reason;
  }
}

const MAX_SUGGESTED_LENGTH = 32;

/** A name for a new account. It never looks like an address, which would stand in the way of that address's owner. */
export function suggestedName({ username, email, name }: OutsidePerson): string {
  const plain = (text = ""): string =>
    [...text.normalize("NFKC").split("@")[0].trim().replace(/\s+/g, ".").replace(/[^\p{L}\p{M}\p{Nd}._-]/gu, "")]
      .slice(0, MAX_SUGGESTED_LENGTH).join("");
  return [username, email, name].map(plain).find((candidate) => !usernameProblem(candidate)) ?? "user";
}

/** The outside accounts that log in to this one. */
export function linkedAccountsOf({ connections }: User): readonly LinkedAccount[] {
  return connections.links as LinkedAccount[] | undefined ?? [];
}

export function withLinkedAccounts({ connections }: User, links: readonly LinkedAccount[]): UserChange {
  return { connections: { ...connections, links } };
}
