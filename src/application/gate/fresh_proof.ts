import { isSameEmail } from "../../domain/accounts/email.ts";
import { hasFactor } from "../../domain/accounts/stored_factors.ts";
import { NO_PASSWORD, type User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AdminCaller } from "../../domain/caller.ts";
import { BatonError, hasCode, invalidRequest } from "../../domain/errors.ts";
import { isFresh } from "../../domain/gate/gate.ts";
import { type NewProof, PASSWORD_ALONE } from "../../domain/gate/proof.ts";
import { mfaRefusal } from "../../domain/sessions/access_token.ts";
import { isByKey, notForKeys } from "../../domain/api_key.ts";
import type { FreshProof } from "../accounts/authority.ts";
import { checkPassword, type PasswordPorts } from "../accounts/check_password.ts";
import { idIn } from "../accounts/manage_users.ts";
import { type OwnRequest, ownSession, ownUser } from "../accounts/own_user.ts";
import type { Needs } from "../ports/ports.ts";

export type FreshPorts = PasswordPorts & Needs<"users" | "secondFactors">;

/** A sensitive change, and what the caller offers for it beyond their session. */
export interface SensitiveRequest extends OwnRequest {
  password?: string;
  /** From an authenticator app, or a recovery code. */
  code?: string;
}

/**
 * Demands a login within five minutes at the account's strength, or else its password and its second factor. It reads
 * the stores, so a token that only looks alive is not enough.
 */
export async function demandFreshProof(ports: FreshPorts, request: SensitiveRequest): Promise<FreshProof> {
  const { password, code, caller } = request;
  const { user, session: { id: by, proof, browserId } } = await ownSession(ports, request.principal);
  const proved = (user: User, proof: NewProof): FreshProof => ({ user, by, proof, browserId, caller }) as FreshProof;
  if (password) await confirmPassword(ports, user, { ...request, password });
  if (password && !hasFactor(user.factors)) return proved(user, { methods: PASSWORD_ALONE });
  if (isFresh(proof, user, ports.clock.now())) return proved(user, proof);

  if (!password || !code || !ports.secondFactors) {
    const offer = hasFactor(user.factors) ? "`password` and `code`" : "`password`";
    throw new BatonError("reauthentication_required", `This needs fresh proof. Log in again, or send ${offer}.`);
  }
  return proved(await ports.secondFactors.useCode({ user, by }, { code, caller }), { methods: ["pwd", "otp", "mfa"] });
}

/** The same, but an account that has a password has to give it however recent its login. */
export async function demandPassword(
  ports: FreshPorts,
  request: SensitiveRequest,
  field = "password",
): Promise<FreshProof> {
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

/**
 * For a change by an admin who has a second factor. Their rights are no way round the fresh proof that their own account
 * asks for, and a session from before they had the factor changes no one's.
 */
export async function demandAdminProof(
  ports: FreshPorts,
  admin: User,
  { targetName = "", ...request }: OwnRequest & { targetName?: string },
): Promise<AdminCaller> {
  const isOwn = idIn(targetName) === admin.id || isSameEmail(targetName, admin.email) ||
    usernameKey(targetName) === usernameKey(admin.username);
  // A key could otherwise get itself a reset link or a new admin, and so a session.
  if (isByKey(request.principal)) throw notForKeys();
  if (hasFactor(admin.factors) && (isOwn || mfaRefusal(request.principal))) await demandFreshProof(ports, request);
  return request.caller as AdminCaller;
}
