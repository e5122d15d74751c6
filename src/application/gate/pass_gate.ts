import { accountDisabled, type User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { decideLogin } from "../../domain/gate/gate.ts";
import { isPasswordAlone, type NewProof, type Proof } from "../../domain/gate/proof.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { resendLink } from "../accounts/address_links.ts";
import { recordUnverified } from "../accounts/check_password.ts";
import { onlyLimit, type ThrottlePorts } from "../accounts/throttle.ts";
import { recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import type { LogoutPorts } from "../sessions/log_out_session.ts";
import type { TicketPorts } from "../tickets/tickets.ts";
import { type Earlier, endEarlierSessions } from "./earlier_sessions.ts";
import { holdLogin } from "./pending_login.ts";
import { type StartPorts, startSession } from "./start_session.ts";

export type GatePorts =
  & Needs<"outbox" | "outboxWorker" | "notifier" | "secondFactors">
  & ThrottlePorts
  & StartPorts
  & LogoutPorts
  & TicketPorts;

/** Who is at the gate. */
export interface Arrival extends Earlier {
  /** Of a user who is only confirming that it is still them. No one else gets through. */
  expectedUserId?: string;
}

export class OtherAccount extends BatonError {
  constructor() {
    super("invalid_credentials", "That login belongs to another account than the one that is being confirmed.");
  }
}

/** Every way in ends here, and nothing else opens a session for a person. Too little proof gets only a ticket. */
export async function passGate(
  ports: GatePorts,
  user: User,
  { proof, ...arrival }: Arrival & { proof: NewProof },
): Promise<IssuedTokens> {
  const { caller, expectedUserId = user.id } = arrival;
  if (user.id !== expectedUserId) throw new OtherAccount();
  const verdict = decideLogin(user, proof.methods, ports.policy);
  if (verdict === "disabled") throw accountDisabled();
  if (verdict === "unverified") throw await unverifiedRefusal(ports, user, caller);
  if (verdict !== "open") {
    if (!ports.secondFactors) throw uncheckable();
    const { methods, wayIds } = proof;
    const ticket = await holdLogin(ports, user, {
      purpose: verdict,
      methods,
      wayIds,
      keyThumbprint: caller.keyThumbprint,
    });
    throw ports.secondFactors.stepDue(user, ticket);
  }

  const replaced = await endEarlierSessions(ports, user, arrival);
  return startSession(ports, user, { proof, replaced, caller });
}

/** The same for a login that has just been proved, which the audit trail records. */
export async function completeLogin(
  ports: GatePorts,
  user: User,
  { methods, at, wayIds, ...arrival }: Arrival & NewProof & Pick<Proof, "wayIds">,
): Promise<IssuedTokens> {
  const tokens = await passGate(ports, user, { ...arrival, proof: { methods, at, wayIds } });
  const detail = isPasswordAlone(methods) ? undefined : methods.join(", ");
  const { sessionId } = tokens.principal;
  await recordAudit(ports, "login", { caller: arrival.caller, user, bySelf: true, sessionId, detail });
  return tokens;
}

/** Sends the link again or, past the limits on mail, says how soon it could. */
async function unverifiedRefusal(ports: GatePorts, user: User, caller: Caller): Promise<BatonError> {
  await recordUnverified(ports, user, caller);
  const limit = await resendLink(ports, user, caller).catch(onlyLimit);
  return new BatonError(
    "email_unverified",
    "Open the link that was mailed to you, then log in. If the address was wrong, sign up again with the right one.",
    { retryAfterSeconds: limit?.retryAfterSeconds },
  );
}

function uncheckable(): BatonError {
  return new BatonError(
    "mfa_required",
    "This account needs a second factor, and this server can check none. Ask an admin.",
  );
}
