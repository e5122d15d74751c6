import { NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import { BatonError, hasCode, invalidRequest } from "../../domain/errors.ts";
import { hasFactor } from "../../domain/factors/factors.ts";
import { isFresh } from "../../domain/gate/gate.ts";
import { type NewProof, PASSWORD_ALONE } from "../../domain/gate/proof.ts";
import { mfaRefusal, type Principal } from "../../domain/sessions/access_token.ts";
import { checkPassword, type PasswordPorts } from "../accounts/check_password.ts";
import { type OwnRequest, ownSession, ownUser } from "../accounts/own_user.ts";
import type { Enrolment, FactorPorts } from "../factors/change_factors.ts";
import { useCode } from "../factors/codes.ts";

export type FreshPorts = PasswordPorts & FactorPorts;

/** A sensitive change, and what the caller offers for it beyond their session. */
export interface SensitiveRequest extends OwnRequest {
  password?: string;
  /** From an authenticator app, or a recovery code. */
  code?: string;
}

export interface Confirmed extends Enrolment {
  proof: NewProof;
}

/**
 * Demands a login within five minutes at the account's strength, or else its password and its second factor. It reads
 * the stores, so a token that only looks alive is not enough.
 */
export async function demandFreshProof(ports: FreshPorts, request: SensitiveRequest): Promise<Confirmed> {
  const { password, code, caller } = request;
  const { user, session } = await ownSession(ports, request.principal);
  const [by, proof] = [session.id, session.proof];
  if (password) await confirmPassword(ports, user, { ...request, password });
  if (password && !hasFactor(user.factors)) return { user, by, proof: { methods: PASSWORD_ALONE } };
  if (isFresh(proof, user, ports.clock.now())) return { user, by, proof };
  if (!password || !code) {
    const offer = hasFactor(user.factors) ? "`password` and `code`" : "`password`";
    throw new BatonError("reauthentication_required", `This needs fresh proof. Log in again, or send ${offer}.`);
  }
  return { user: await useCode(ports, { user, by }, { code, caller }), by, proof: { methods: ["pwd", "otp", "mfa"] } };
}

/** The same, but an account that has a password has to give it however recent its login. */
export async function demandPassword(
  ports: FreshPorts,
  request: SensitiveRequest,
  field = "password",
): Promise<Confirmed> {
  if (!request.password && (await ownUser(ports, request.principal)).passwordHash !== NO_PASSWORD) {
    throw invalidRequest([{ field, message: "is required" }]);
  }
  return demandFreshProof(ports, request);
}

async function confirmPassword(
  ports: FreshPorts,
  user: User,
  { password, principal, caller }: OwnRequest & { password: string },
): Promise<void> {
  const guess = { username: user.username, user, password, caller, sessionId: principal.sessionId };
  await checkPassword(ports, guess).catch(async (error: unknown) => {
    // The password may have been right until a change that ended this session, a moment ago on another instance.
    if (hasCode(error, "invalid_credentials")) await ownSession(ports, principal);
    throw error;
  });
}

/** To finish a set-up that this session began with fresh proof. */
export async function ownEnrolment(ports: FreshPorts, principal: Principal): Promise<Enrolment> {
  const { user, session } = await ownSession(ports, principal);
  return { user, by: session.id };
}

/**
 * For a change by an admin who has a second factor. Their rights are no way round the fresh proof that their own account
 * asks for, and a session from before they had the factor changes no one's.
 */
export async function demandAdminProof(
  ports: FreshPorts,
  admin: User,
  { targetName = "", ...request }: OwnRequest & { targetName?: string },
): Promise<void> {
  const isOwn = usernameKey(targetName) === usernameKey(admin.username);
  if (hasFactor(admin.factors) && (isOwn || mfaRefusal(request.principal))) await demandFreshProof(ports, request);
}
