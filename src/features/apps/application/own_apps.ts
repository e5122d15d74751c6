import type { Authority } from "../../../application/accounts/authority.ts";
import { type ChangePorts, changeUser } from "../../../application/accounts/change_user.ts";
import { type LivePorts, liveSessions } from "../../../application/sessions/live_sessions.ts";
import { type ChangeKind, CHANGES } from "../../../domain/accounts/changes.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import { type Client, mayEnter } from "../domain/client.ts";
import { consentedScopes, consentsOf, withoutConsent } from "../domain/consents.ts";
import { outlivesBrowser } from "../domain/scopes.ts";
import { findApp, type FindAppPorts } from "./find_app.ts";
import type { AppNeeds } from "./ports.ts";

const ACCESS_ENDED: ChangeKind = { audit: "session_revoked" };

/** An app that a user is logged in to, or has agreed to. */
export interface HeldApp {
  id: string;
  clientId: string;
  name: string;
  guest: Client["guest"];
  /** Their names. */
  resources: string[];
  scopes: readonly string[];
  /** Null if it holds no grant at present. */
  lastUsedAt: number | null;
  /** Its grants that are for a device or an agent of their own. */
  holders: Pick<Session, "id" | "createdAt" | "lastUsedAt" | "address">[];
}

export async function heldApps(
  ports: LivePorts & FindAppPorts & AppNeeds<"resources">,
  user: User,
): Promise<HeldApp[]> {
  const { policy } = ports;
  const live = await liveSessions(ports, user, { withGrants: true });
  const browserIds = live.filter((one) => !one.grant).map(({ browserId }) => browserId);
  const grants = live.flatMap((one) => {
    const grant = one.grant;
    return grant && (outlivesBrowser(grant) || browserIds.includes(one.browserId)) ? [{ ...one, ...grant }] : [];
  });
  const ids = new Set([...grants.map(({ clientId }) => clientId), ...Object.keys(consentsOf(user))]);
  const clients = await Promise.all([...ids].map((id) => findApp(ports, id)));
  return clients.filter((client) => client !== null).filter((client) => mayEnter(client, user, policy.roles)).map(
    ({ id, clientId, name, guest }) => {
      const own = grants.filter((grant) => grant.clientId === id);
      const scopes = [...new Set([...consentedScopes(user, id), ...own.flatMap((grant) => grant.scopes)])];
      const resources = ports.resources.filter(({ url }) => own.some(({ resource }) => resource === url)).map((
        { name },
      ) => name);
      const holders = own.filter(({ isLasting }) => isLasting);
      return { id, clientId, name, guest, resources, scopes, holders, lastUsedAt: own[0]?.lastUsedAt ?? null };
    },
  );
}

/** Takes the consent back too, so that a code which is on its way opens no new grant. */
export async function endApp(
  ports: FindAppPorts & ChangePorts,
  { user, caller }: Authority,
  clientId: string,
): Promise<void> {
  const client = await findApp(ports, clientId);
  const detail = client?.guest ? client.clientId : client?.name;
  const kind = detail ? ACCESS_ENDED : CHANGES.bookkeeping;
  await changeUser(ports, user, {
    caller,
    decide: (current) => ({
      kind,
      detail,
      set: client || Object.hasOwn(consentsOf(current), clientId)
        ? withoutConsent(current, clientId, ports.clock.now())
        : {},
      endedClientId: clientId,
    }),
  });
}
