import { accountDisabled, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { hasFactor, usableKinds } from "../../domain/factors/factors.ts";
import { decideLogin } from "../../domain/gate/gate.ts";
import { isPasswordAlone, type Method, type NewProof } from "../../domain/gate/proof.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import type { ThrottlePorts } from "../accounts/throttle.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { unverifiedRefusal } from "../mail/verify_email.ts";
import type { Needs } from "../ports/ports.ts";
import type { LogoutPorts } from "../sessions/log_out_session.ts";
import { issueTicket, type TicketPorts } from "../tickets/tickets.ts";
import { endEarlierSessions } from "./earlier_sessions.ts";
import { type StartPorts, startSession } from "./start_session.ts";

export type GatePorts =
  & Needs<"outbox" | "outboxWorker" | "webauthn">
  & StartPorts
  & LogoutPorts
  & TicketPorts
  & ThrottlePorts;

/** Who is at the gate. */
export interface Arrival {
  /** Of the sessions that this client held before. The client is about to forget them, so they end. */
  earlierRefreshTokens?: readonly string[];
  caller: Caller;
}

/** What a half-finished login's ticket remembers. */
export interface HalfLogin {
  methods: readonly Method[];
  factorsVersion: number;
}

const TICKET_LIFETIME_MS = { second_factor: 5 * 60_000, set_up: 15 * 60_000 };

/** Every way in ends here, and nothing else opens a session for a person. Too little proof gets only a ticket. */
export async function passGate(
  ports: GatePorts,
  user: User,
  { proof, ...arrival }: Arrival & { proof: NewProof },
): Promise<IssuedTokens> {
  const { caller } = arrival;
  const verdict = decideLogin(user, proof.methods, ports.policy);
  if (verdict === "disabled") throw accountDisabled();
  if (verdict === "unverified") throw await unverifiedRefusal(ports, user, caller);
  if (verdict !== "open") {
    const payload: HalfLogin = { methods: proof.methods, factorsVersion: user.factors.version };
    const ticket = await issueTicket(ports, {
      purpose: verdict,
      lifetimeMs: TICKET_LIFETIME_MS[verdict],
      user,
      payload,
    });
    throw secondStepRefusal(ports, user, ticket);
  }
  const replaced = await endEarlierSessions(ports, user, arrival);
  return startSession(ports, user, { proof, replaced, caller });
}

/** The same for a login that has just been proved, which the audit trail records. */
export async function completeLogin(
  ports: GatePorts,
  user: User,
  { methods, at, ...arrival }: Arrival & NewProof,
): Promise<IssuedTokens> {
  const tokens = await passGate(ports, user, { ...arrival, proof: { methods, at } });
  const detail = isPasswordAlone(methods) ? undefined : methods.join(", ");
  const { sessionId } = tokens.principal;
  await recordAudit(ports, "login", { caller: arrival.caller, user, bySelf: true, sessionId, detail });
  return tokens;
}

function secondStepRefusal({ webauthn: { rpId } }: Needs<"webauthn">, { factors }: User, ticket: string): BatonError {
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
