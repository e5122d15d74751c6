import { invite } from "../../../src/features/organizations/application/invite.ts";
import { noSuchUser } from "../../../src/application/accounts/change_user.ts";
import { createUser, signup } from "../../../src/application/accounts/create_user.ts";
import { editUser } from "../../../src/application/accounts/edit_profile.ts";
import { deleteUser, setEnabled, setRoles, unlock } from "../../../src/application/accounts/manage_users.ts";
import { issueResetToken, resetPassword } from "../../../src/application/accounts/password_reset.ts";
import { revokeEveryone } from "../../../src/application/accounts/revoke_everyone.ts";
import { revokeOwnSessions, revokeSession } from "../../../src/application/accounts/revoke_sessions.ts";
import { login } from "../../../src/application/login.ts";
import { logout } from "../../../src/application/logout.ts";
import { rotateRefresh } from "../../../src/application/rotate_refresh.ts";
import { changePassword, deleteOwnAccount, removePassword } from "../../../src/application/self_service/own_account.ts";
import { editOwnProfile } from "../../../src/application/self_service/own_profile.ts";
import { adminKeyHolder } from "../../../src/domain/caller.ts";
import { createKey, deleteKey } from "../../../src/features/api_keys/application/manage_keys.ts";
import { revokeAppToken } from "../../../src/features/apps/application/app_tokens.ts";
import {
  createClient,
  deleteClient,
  rotateClientSecret,
  updateClient,
} from "../../../src/features/apps/application/manage_clients.ts";
import { endApp } from "../../../src/features/apps/application/own_apps.ts";
import { redeemCode } from "../../../src/features/apps/application/redeem_code.ts";
import { pollDevice } from "../../../src/features/device/application/device_login.ts";
import { renewRecoveryCodes, resetFactors } from "../../../src/features/factors/application/change_factors.ts";
import { removePasskey } from "../../../src/features/factors/application/passkeys.ts";
import { removeTotp } from "../../../src/features/factors/application/totp.ts";
import { verifyEmail } from "../../../src/features/mail/application/verify_email.ts";
import { acceptInvitation } from "../../../src/features/organizations/application/join.ts";
import { removeMember, setMemberRoles } from "../../../src/features/organizations/application/manage_members.ts";
import {
  createOwnOrganization,
  deleteOrganization,
  renameOrganization,
} from "../../../src/features/organizations/application/manage_organizations.ts";
import { unlinkAccount } from "../../../src/features/outside/application/link_accounts.ts";
import { loginFromOutside } from "../../../src/features/outside/application/outside_login.ts";
import { PASSWORD } from "../../support/api.ts";
import { byPasskey, CAST, link, named, newPasskey, proofBy, twoSteps, type WorldPorts } from "./cast.ts";
import { CALLER, CLI, personAt } from "./world.ts";

const { sessions, client } = CAST;
const own = { principal: sessions.own.principal, caller: CALLER };
const proof = (ports: WorldPorts) => proofBy(ports, sessions.own);
const ada = async (ports: WorldPorts) => await ports.users.findById(CAST.userId) ?? Promise.reject(noSuchUser());
const asAdmin = async (ports: WorldPorts) => ({ user: await ada(ports), caller: CLI });
/** Unlike the CLI, it may not remove the last admin. */
const ADMIN = adminKeyHolder(CALLER);
const newPassword = "an entirely different password";

/** Its refusal is how it succeeds. */
const refusedAs = (code: string, work: Promise<unknown>) =>
  work.then(() => undefined, (error) => error.code === code ? undefined : Promise.reject(error));

/** Every use case that changes a user, an app or a session. */
export const USE_CASES: Record<string, (ports: WorldPorts) => Promise<unknown>> = {
  "signup": (ports) => signup(ports, { username: "bob", password: PASSWORD, email: "bob@example.com", caller: CALLER }),
  "signup from outside": (ports) =>
    loginFromOutside(ports, { ...personAt("third"), username: "eve" }, { caller: CALLER }),
  "invitation": (ports) => createUser(ports, { username: "cy", email: "cy@example.com", caller: CLI }),
  "login by password": (ports) =>
    twoSteps(ports, login(ports, { username: "ada", password: PASSWORD, caller: CALLER })),
  "login from outside": (ports) =>
    twoSteps(ports, loginFromOutside(ports, personAt("corp"), { caller: CALLER, isConfirming: true })),
  "login over an earlier session": (ports) => byPasskey(ports, "laptop", [sessions.club.refreshToken]),
  "rotation": (ports) => rotateRefresh(ports, { ...sessions.password, caller: CALLER }),
  "theft": (ports) => refusedAs("refresh_token_reused", rotateRefresh(ports, { ...CAST.spent, caller: CALLER })),
  "logout": (ports) => logout(ports, { refreshToken: sessions.corp.refreshToken, caller: CALLER }),
  "ending a session": async (ports) => revokeSession(ports, await proof(ports), sessions.laptop.principal.sessionId),
  "ending all sessions": (ports) => revokeOwnSessions(ports, own),
  "logging everyone out": (ports) => revokeEveryone(ports, CLI),
  "own edit": (ports) => editOwnProfile(ports, { ...own, email: "other@example.com", password: PASSWORD }),
  "verifying an address": (ports) => verifyEmail(ports, { token: CAST.verifyToken, caller: CALLER }),
  "changing the password": (ports) => changePassword(ports, { ...own, currentPassword: PASSWORD, newPassword }),
  "removing the password": async (ports) => removePassword(ports, await proof(ports)),
  "resetting the password": (ports) => resetPassword(ports, { token: CAST.resetToken, newPassword, caller: CALLER }),
  "issuing a reset link": async (ports) => issueResetToken(ports, await ada(ports), CLI),
  "deleting one's account": (ports) => deleteOwnAccount(ports, { ...own, password: PASSWORD }),
  "renaming": async (ports) => editUser(ports, await ada(ports), { username: "lovelace", caller: CLI }),
  "adding a role": async (ports) => setRoles(ports, await ada(ports), { add: ["editor"], caller: CLI }),
  "removing a role": async (ports) => setRoles(ports, await ada(ports), { remove: ["admin"], caller: ADMIN }),
  "disabling": async (ports) => setEnabled(ports, await ada(ports), { enabled: false, caller: ADMIN }),
  "unlocking": async (ports) => unlock(ports, await ada(ports), CLI),
  "deleting the other admin": async (ports) => deleteUser(ports, await named(ports, "root"), ADMIN),
  "adding a passkey": async (ports) => newPasskey(ports, await proof(ports), "tablet"),
  "removing a passkey": async (ports) => removePasskey(ports, await proof(ports), "laptop"),
  "removing the authenticator app": async (ports) => removeTotp(ports, await proof(ports)),
  "new recovery codes": async (ports) => renewRecoveryCodes(ports, await proof(ports)),
  "resetting factors": async (ports) => resetFactors(ports, await ada(ports), CLI),
  "linking": async (ports) => link(ports, await proof(ports), "third"),
  "unlinking": async (ports) => unlinkAccount(ports, await asAdmin(ports), "corp"),
  "redeeming a code": (ports) => redeemCode(ports, CAST.newCode),
  "replaying a code": (ports) => refusedAs("invalid_request", redeemCode(ports, CAST.usedCode)),
  "revoking an app's token": (ports) =>
    revokeAppToken(ports, client, { token: sessions.offlineGrant.refreshToken, caller: CALLER }),
  "ending an app's access": async (ports) => endApp(ports, await asAdmin(ports), client.id),
  "making an API key": async (ports) => void await createKey(ports, await proof(ports), { name: "Backup" }),
  "deleting an API key": async (ports) =>
    deleteKey(ports, await ada(ports), { id: CAST.apiKey.key.id, caller: CALLER }),
  "a device's poll": (ports) =>
    pollDevice(ports, client, { deviceCode: CAST.deviceCode, isTooSoon: () => false, caller: CALLER }),
  "redeeming an unregistered app's code": (ports) => redeemCode(ports, CAST.guestCode),
  "creating an organisation": (ports) => createOwnOrganization(ports, "Own", own),
  "renaming an organisation": (ports) => renameOrganization(ports, CAST.team, { name: "Team", actor: own }),
  "stepping down as an owner": (ports) =>
    setMemberRoles(ports, CAST.team, { userId: CAST.userId, roles: () => ["member"], actor: own }),
  "removing a member": async (ports) =>
    removeMember(ports, CAST.team, { userId: (await named(ports, "root")).id, actor: own }),
  "inviting a member": (ports) => invite(ports, CAST.team, { email: "cy@example.com", actor: own }),
  "joining an organisation": async (ports) =>
    acceptInvitation(ports, CAST.joinTokens[0], { user: await ada(ports), caller: CALLER }),
  "deleting an organisation": (ports) => deleteOrganization(ports, CAST.team, own),
  "adding an app": (ports) => createClient(ports, { name: "Notes" }, CLI),
  "narrowing an app": (ports) => updateClient(ports, client.id, { roles: ["editor"], caller: CLI }),
  "a new secret for an app": (ports) => rotateClientSecret(ports, client.id, CLI),
  "deleting an app": (ports) => deleteClient(ports, client.id, CLI),
};
