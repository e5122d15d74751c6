// They hold for whoever acts for themselves, by any way in. An admin is not bound by them.
import { emailKey } from "../../domain/accounts/email.ts";
import { BatonError } from "../../domain/errors.ts";
import type { Needs } from "../ports/ports.ts";

export function demandOpenSignup({ policy }: Needs<"policy">, email: string | null | undefined): void {
  if (!policy.signupOpen) throw signupClosed();
  if (email) demandAllowedAddress({ policy }, email);
}

export function isAllowedAddress({ policy: { signupDomains } }: Needs<"policy">, email: string): boolean {
  return signupDomains.length === 0 || signupDomains.includes(emailKey(email).split("@")[1]);
}

export function demandAllowedAddress(ports: Needs<"policy">, email: string): void {
  if (!isAllowedAddress(ports, email)) throw new ForeignAddress();
}

/** Gives a new user's `termsAcceptedAt`. */
export function demandTerms(
  { policy, clock }: Needs<"policy" | "clock">,
  acceptTerms: boolean | undefined,
): number | null {
  if (!policy.termsRequired) return null;
  if (acceptTerms !== true) throw new TermsRequired();
  return clock.now();
}

export class TermsRequired extends BatonError {
  constructor() {
    const errors = [{ field: "acceptTerms", message: "must be true" }];
    super("invalid_request", "acceptTerms must be true.", { errors });
  }
}

export class ForeignAddress extends BatonError {
  constructor() {
    const errors = [{ field: "email", message: "must be at one of this site's domains" }];
    super("signup_closed", "Only addresses at this site's own domains can be used. Ask an admin.", { errors });
  }
}

export function signupClosed(): BatonError {
  return new BatonError("signup_closed", "Signup is closed. Ask an admin for an account.");
}
