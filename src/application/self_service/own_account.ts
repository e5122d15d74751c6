import { NO_PASSWORD } from "../../domain/accounts/user.ts";
import { withFactors } from "../../domain/factors/factors.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import { recordAudit } from "../audit/record_audit.ts";
import { demandWayIn } from "../factors/change_factors.ts";
import { demandFreshProof, demandPassword, type FreshPorts, type SensitiveRequest } from "../gate/fresh_proof.ts";
import { type GatePorts, passGate } from "../gate/pass_gate.ts";
import { endOthersBy } from "../sessions/end_sessions.ts";
import { changeUser, removeUser } from "../accounts/change_user.ts";
import { demandUnchanged, type OwnRequest } from "../accounts/own_user.ts";
import { vetPassword, type VetPorts } from "../accounts/vet_password.ts";

/** Ends every session, and opens a new one for the caller. An account with no password gets its first this way. */
export async function changePassword(
  ports: FreshPorts & GatePorts & VetPorts,
  request: OwnRequest & { currentPassword?: string; newPassword: string; code?: string },
): Promise<IssuedTokens> {
  const { principal, currentPassword: password, newPassword, caller } = request;
  await vetPassword(ports, newPassword, { username: principal.username, field: "newPassword" });
  const { user, proof } = await demandPassword(ports, { ...request, password }, "currentPassword");
  const passwordHash = await ports.passwords.hash(newPassword, caller);
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      return { passwordHash, passwordReset: null, endSessions: true };
    },
  });
  await recordAudit(ports, "password_changed", { caller, user });
  return passGate(ports, changed, { proof, caller });
}

/** For an account that can log in another way. Other sessions and half-finished logins that came by it end. */
export async function removePassword(ports: FreshPorts, request: SensitiveRequest): Promise<void> {
  const { caller } = request;
  const { user, by: ownId } = await demandFreshProof(ports, request);
  if (user.passwordHash === NO_PASSWORD) return;
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      demandWayIn(ports, { ...current, passwordHash: NO_PASSWORD });
      return { passwordHash: NO_PASSWORD, passwordReset: null, factors: withFactors(current.factors, {}) };
    },
  });
  await endOthersBy(ports, user, { method: "pwd", ownId });
  await recordAudit(ports, "password_changed", { caller, user, detail: "removed" });
}

export async function deleteOwnAccount(ports: FreshPorts, request: SensitiveRequest): Promise<void> {
  const { caller } = request;
  const { user } = await demandPassword(ports, request);
  await removeUser(ports, user, { caller, vet: (current) => demandUnchanged(user, current) });
  await recordAudit(ports, "user_deleted", { caller, user });
}
