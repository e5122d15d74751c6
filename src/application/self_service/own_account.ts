import { CHANGES } from "../../domain/accounts/changes.ts";
import { NO_PASSWORD } from "../../domain/accounts/user.ts";
import { shownName } from "../../domain/accounts/username.ts";
import type { IssuedTokens } from "../../domain/sessions/access_token.ts";
import type { FreshProof } from "../accounts/authority.ts";
import { type ChangePorts, changeUser, type RemovePorts, removeUser } from "../accounts/change_user.ts";
import { demandUnchanged, type OwnRequest } from "../accounts/own_user.ts";
import { vetPassword, type VetPorts } from "../accounts/vet_password.ts";
import { demandWayIn } from "../accounts/ways_in.ts";
import { demandPassword, type FreshPorts, type SensitiveRequest } from "../gate/fresh_proof.ts";
import { type GatePorts, passGate } from "../gate/pass_gate.ts";

/** Ends every session, and opens a new one for the caller. An account with no password gets its first this way. */
export async function changePassword(
  ports: FreshPorts & ChangePorts & GatePorts & VetPorts,
  request: OwnRequest & { currentPassword?: string; newPassword: string; code?: string },
): Promise<IssuedTokens> {
  const { principal, currentPassword: password, newPassword, caller } = request;
  await vetPassword(ports, newPassword, { username: shownName(principal, ports.policy), field: "newPassword" });
  const { user, proof } = await demandPassword(ports, { ...request, password }, "currentPassword");
  const passwordHash = await ports.passwords.hash(newPassword, caller);
  const changed = await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      return { kind: CHANGES.passwordChanged, set: { passwordHash, passwordReset: null, endSessions: true } };
    },
  });
  return passGate(ports, changed, { proof, caller });
}

/** For an account that can log in another way. Other sessions and half-finished logins that came by it end. */
export async function removePassword(ports: ChangePorts, { user, browserId, caller }: FreshProof): Promise<void> {
  if (user.passwordHash === NO_PASSWORD) return;
  await changeUser(ports, user, {
    caller,
    decide(current) {
      demandUnchanged(user, current);
      demandWayIn(ports, { ...current, passwordHash: NO_PASSWORD });
      return {
        kind: CHANGES.passwordRemoved,
        set: { passwordHash: NO_PASSWORD, passwordReset: null },
        keptBrowserId: browserId,
      };
    },
  });
}

export async function deleteOwnAccount(ports: FreshPorts & RemovePorts, request: SensitiveRequest): Promise<void> {
  const { caller } = request;
  const { user } = await demandPassword(ports, request);
  await removeUser(ports, user, { caller, vet: (current) => demandUnchanged(user, current) });
}
