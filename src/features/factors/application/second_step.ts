import { BY_PASSWORD } from "../../../application/accounts/ways_in.ts";
import { type Arrival, completeLogin, type GatePorts } from "../../../application/gate/pass_gate.ts";
import { invalidTicket, type PendingLogin, readPendingLogin } from "../../../application/gate/pending_login.ts";
import { spendTicket } from "../../../application/tickets/tickets.ts";
import { wayInId } from "../../../domain/accounts/removals.ts";
import { hasFactor } from "../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { Method } from "../../../domain/gate/proof.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { missingProof } from "../../../domain/sessions/binding.ts";
import { factorsOf, methodOf, usableKinds } from "../domain/factors.ts";
import type { FactorPorts } from "./change_factors.ts";
import { useCode } from "./codes.ts";
import { addPasskey, creationOptions, passkeyKey, requestOptions, usePasskey } from "./passkeys.ts";
import type { Credential, FactorNeeds } from "./ports.ts";
import { beginTotp, confirmTotp, pendingOffer, type TotpOffer } from "./totp.ts";

type StepPorts = GatePorts & FactorPorts;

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

/** The secret for a login that has to set up a factor. One that has a factor must use it, not add another. */
export async function beginTotpAtLogin(ports: StepPorts, ticket: string, caller: Caller): Promise<TotpOffer> {
  const pending = await readPendingLogin(ports, ticket);
  if (!pending.isSetUp) throw invalidTicket();
  demandSameKey(pending, caller);
  return beginTotp(ports, pending, caller);
}

/** What the browser needs to make the `credential` of this login's second step. */
export function passkeyOptionsFor(ports: FactorPorts, pending: PendingLogin): object {
  return pending.isSetUp ? creationOptions(ports, pending) : requestOptions(ports, pending);
}

export async function finishLogin(ports: StepPorts, step: SecondStep): Promise<FinishedLogin> {
  const { ticket, earlierRefreshTokens, earlierAccessToken, expectedUserId, caller } = step;
  const pending = await readPendingLogin(ports, ticket);
  demandSameKey(pending, caller);
  const { user, method, wayId, recoveryCodes } = await (pending.isSetUp ? setUp : prove)(ports, pending, step);
  if (!await spendTicket(ports, ticket)) throw invalidTicket();
  const methods: Method[] = [...pending.methods, method, "mfa"];
  const first = pending.methods[0] === "pwd" ? [wayInId(BY_PASSWORD.key)] : pending.wayIds;
  const wayIds = wayId && first.length > 0 ? [...first, wayId] : pending.wayIds;
  const arrival = { earlierRefreshTokens, earlierAccessToken, expectedUserId, caller };
  return { ...await completeLogin(ports, user, { ...arrival, methods, wayIds }), recoveryCodes };
}

/** A passkey that verifies its user is two factors in one. */
export async function loginByPasskey(
  ports: StepPorts,
  { credential, ...arrival }: Arrival & { credential: Credential },
): Promise<IssuedTokens> {
  const { user, method, wayId } = await usePasskey(ports, credential, { caller: arrival.caller });
  return completeLogin(ports, user, { ...arrival, methods: [method, "mfa"], wayIds: [wayId] });
}

function demandSameKey({ keyThumbprint }: PendingLogin, caller: Caller): void {
  if (keyThumbprint && keyThumbprint !== caller.keyThumbprint) throw missingProof();
}

type Proved = { user: User; method: Method; wayId?: string; recoveryCodes?: string[] };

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
  return { ...added, method: methodOf(added.passkey), wayId: wayInId(passkeyKey(ports, added.passkey.id)) };
}

export function stepDue({ webauthn: { rpId } }: FactorNeeds<"webauthn">, user: User, ticket: string): BatonError {
  const factors = factorsOf(user);
  if (hasFactor(factors)) {
    const detail = "This account has a second factor. Send its code with the ticket to /login/second-factor.";
    return new BatonError("second_factor_required", detail, { ticket, methods: usableKinds(factors, rpId) });
  }
  const detail = "This account has to set up a second factor. Send the ticket to /login/totp.";
  return new BatonError("second_factor_setup_required", detail, {
    ticket,
    methods: rpId ? ["totp", "passkey"] : ["totp"],
  });
}
