import { route } from "../../src/adapters/http/routing/route.ts";
import { deleteUser, setRoles } from "../../src/application/accounts/manage_users.ts";
import { revokeAllSessions } from "../../src/application/accounts/revoke_sessions.ts";
import type { PendingLogin } from "../../src/application/gate/pending_login.ts";
import type { Ports } from "../../src/application/ports/ports.ts";
import { removePassword } from "../../src/application/self_service/own_account.ts";
import type { User } from "../../src/domain/accounts/user.ts";
import type { Caller } from "../../src/domain/caller.ts";
import type { AuthenticatorPorts } from "../../src/features/factors/application/ports.ts";
import { beginTotp, removeTotp } from "../../src/features/factors/application/totp.ts";
import { unlinkAccount } from "../../src/features/outside/application/link_accounts.ts";
import type { ProviderPorts } from "../../src/features/outside/application/ports.ts";

/** Only ever type-checked: each of these has to be an error. */
export function forget(
  ports: Ports & AuthenticatorPorts & ProviderPorts,
  user: User,
  caller: Caller,
  pending: PendingLogin,
) {
  const unproved = { user, caller, by: "a session", proof: { methods: [] } };
  return [
    // @ts-expect-error: a session is not enough
    removePassword(ports, unproved),
    // @ts-expect-error: nor for this
    removeTotp(ports, unproved),
    // @ts-expect-error: nor to begin a set-up
    beginTotp(ports, unproved, caller),
    // @ts-expect-error: a login that has a factor must use it, not add one
    beginTotp(ports, pending, caller),
    // @ts-expect-error: neither fresh proof nor an admin
    unlinkAccount(ports, { user, caller }, "google"),
    // @ts-expect-error: the same
    revokeAllSessions(ports, { user, caller }),
    // @ts-expect-error: anyone's call is no admin's
    setRoles(ports, user, { roles: ["admin"], caller }),
    route({ method: "GET", path: "/", access: "admin", summary: "", reply: { status: 200 } }, ({ caller }) =>
      // @ts-expect-error: no proof is asked of an admin who only reads
      deleteUser(ports, user, caller).then(() => new Response())),
  ];
}
