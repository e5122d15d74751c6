import type { User } from "../../domain/accounts/user.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { hasFactor, usableKinds } from "../../domain/factors/factors.ts";
import { decideLogin } from "../../domain/gate/gate.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { hasReplaced } from "../../domain/sessions/lineage.ts";
import { isPasswordAlone, type Method, type NewProof } from "../../domain/sessions/proof.ts";
import { parseRefreshToken } from "../../domain/sessions/refresh_token.ts";
import { accountDisabled } from "../accounts/check_password.ts";
import type { ThrottlePorts } from "../accounts/throttle.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { endOwnSession, type LogoutPorts } from "../logout.ts";
import { unverifiedRefusal } from "../mail/verify_email.ts";
import type { Needs } from "../ports/ports.ts";
import { findTokenSession } from "../sessions/find_token_session.ts";
import { type Replaced, type StartPorts, startSession } from "../sessions/start_session.ts";
import { issueTicket, type TicketPorts } from "../tickets/tickets.ts";

export type GatePorts =
  & Needs<"outbox" | "postbox" | "webauthn">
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
  { proof, earlierRefreshTokens = [], caller }: Arrival & { proof: NewProof },
): Promise<IssuedTokens> {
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
  let replaced: Replaced | undefined;
  for (const token of earlierRefreshTokens) {
    const found = await findTokenSession(ports, token);
    if (found.status === "gone") replaced ??= await successorOf(ports, user, token);
    if (found.status !== "found" || found.session.id === replaced?.session.id) continue;
    // Confirming who they are must not log a user out of their apps.
    if (!replaced && found.session.userId === user.id) replaced = { id: found.session.id, session: found.session };
    else await endOwnSession(ports, found.session, caller);
  }
  return startSession(ports, user, { proof, replaced, caller });
}

/** The session that the first half of a double click has put in this token's place. */
async function successorOf({ sessions }: GatePorts, user: User, refreshToken: string): Promise<Replaced | undefined> {
  const id = parseRefreshToken(refreshToken)?.sessionId ?? "";
  const session = (await sessions.listByUser(user.id)).find((one) => hasReplaced(one, id));
  return session && { id, session };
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
