import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { methodOf } from "../../domain/factors/factors.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import type { Method } from "../../domain/gate/proof.ts";
import type { Enrolment, FactorPorts } from "../factors/change_factors.ts";
import { useCode } from "../factors/codes.ts";
import { addPasskey, creationOptions, requestOptions, usePasskey } from "../factors/passkeys.ts";
import { beginTotp, confirmTotp, pendingOffer, type TotpOffer } from "../factors/totp.ts";
import type { Credential } from "../ports/authenticators.ts";
import { readUserTicket, spendTicket, type TicketPorts } from "../tickets/tickets.ts";
import { type Arrival, completeLogin, type GatePorts, type HalfLogin } from "./pass_gate.ts";

type StepPorts = GatePorts & FactorPorts;

/** A login that has passed its first step. */
export interface PendingLogin extends Enrolment, HalfLogin {
  /** The account has no factor, and the policy demands one. */
  isSetUp: boolean;
}

export interface SecondStep extends Arrival {
  ticket: string;
  /** From an authenticator app, or a recovery code. */
  code?: string;
  credential?: Credential;
  /** For a passkey that is being set up. */
  name?: string;
}

/** `recoveryCodes` come with an account's first factor, and are never shown again. */
export type FinishedLogin = IssuedTokens & { recoveryCodes?: string[] };

/** Does not spend the ticket. It dies when a factor is added or removed. */
export async function readPendingLogin(ports: TicketPorts, ticket: string): Promise<PendingLogin> {
  const found = await readUserTicket<HalfLogin>(ports, ticket, ["second_factor", "set_up"]);
  if (!found || found.user.factors.version !== found.ticket.payload.factorsVersion) throw invalidTicket();
  const { hash: by, purpose, payload } = found.ticket;
  return { ...payload, user: found.user, by, isSetUp: purpose === "set_up" };
}

/** The secret for a login that has to set up a factor. One that has a factor must use it, not add another. */
export async function beginTotpAtLogin(ports: StepPorts, ticket: string, caller: Caller): Promise<TotpOffer> {
  const pending = await readPendingLogin(ports, ticket);
  if (!pending.isSetUp) throw invalidTicket();
  return beginTotp(ports, pending, caller);
}

/** What the browser needs to make the `credential` of this login's second step. */
export function passkeyOptionsFor(ports: FactorPorts, pending: PendingLogin): object {
  return pending.isSetUp ? creationOptions(ports, pending) : requestOptions(ports, pending);
}

export async function finishLogin(ports: StepPorts, step: SecondStep): Promise<FinishedLogin> {
  const { ticket, earlierRefreshTokens, caller } = step;
  const pending = await readPendingLogin(ports, ticket);
  const { user, method, recoveryCodes } = await (pending.isSetUp ? setUp : prove)(ports, pending, step);
  if (!await spendTicket(ports, ticket)) throw invalidTicket();
  const methods: Method[] = [...pending.methods, method, "mfa"];
  return { ...await completeLogin(ports, user, { methods, earlierRefreshTokens, caller }), recoveryCodes };
}

/** A passkey that verifies its user is two factors in one. */
export async function loginByPasskey(
  ports: StepPorts,
  { credential, ...arrival }: Arrival & { credential: Credential },
): Promise<IssuedTokens> {
  const { user, method } = await usePasskey(ports, credential, { caller: arrival.caller });
  return completeLogin(ports, user, { ...arrival, methods: [method, "mfa"] });
}

type Proved = { user: User; method: Method; recoveryCodes?: string[] };

async function prove(
  ports: StepPorts,
  pending: PendingLogin,
  { code = "", credential, caller }: SecondStep,
): Promise<Proved> {
  if (credential) return usePasskey(ports, credential, { holder: pending, caller });
  return { user: await useCode(ports, pending, { code, caller }), method: "otp" };
}

async function setUp(ports: StepPorts, pending: PendingLogin, step: SecondStep): Promise<Proved> {
  const { code = "", credential, name, caller } = step;
  if (!credential && !pendingOffer(ports, pending)) {
    throw new BatonError(
      "invalid_code",
      "This login has no secret, or a later login has replaced it. Get one from /login/totp.",
    );
  }
  if (!credential) return { ...await confirmTotp(ports, pending, { code, caller }), method: "otp" };
  const added = await addPasskey(ports, pending, { credential, name, caller });
  return { ...added, method: methodOf(added.passkey) };
}

function invalidTicket(): BatonError {
  return new BatonError("invalid_ticket", "This login has expired or is already over. Log in again.");
}
