import { enqueue, newMessage, type QueuePorts } from "../../../application/outbox/queue.ts";
import type { SessionDependents } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { EndedSession } from "../../../domain/outbox/follow_up.ts";
import { outlivesBrowser } from "../domain/scopes.ts";
import type { AppLogin } from "./id_tokens.ts";
import type { AppNeeds } from "./ports.ts";

export type NoticePorts = AppNeeds<"clients" | "outbox"> & QueuePorts;

const LOGOUT_EVENT = "http://schemas.openid.net/event/backchannel-logout";

/** A grant with `offline_access` outlives its browser, but its app is still told (Back-Channel Logout section 2.7). */
export function appsAsDependents(ports: NoticePorts & Needs<"sessions">): SessionDependents {
  return {
    outlivesBrowser,
    loggedOut: (grants) => tellApps(ports, grants),
    async usersLoggedOut(users) {
      if (!await hasListeners(ports)) return;
      const versions = new Map(users.map(({ id, securityVersion }) => [id, securityVersion]));
      const stored = await ports.sessions.listByUsers([...versions.keys()]);
      await tellApps(ports, stored.filter((one) => one.grant && one.securityVersion < versions.get(one.userId)!));
    },
  };
}

/** Queues one notice for each app and browser, if the app takes them. */
async function tellApps(ports: NoticePorts, sessions: readonly EndedSession[]): Promise<void> {
  const logins = new Map<string, AppLogin>(
    sessions.map((
      { grant, userId, browserId },
    ) => [`${grant!.clientId} ${browserId}`, { clientId: grant!.clientId, userId, browserId }]),
  );
  const clientIds = [...new Set([...logins.values()].map(({ clientId }) => clientId))];
  const clients = await Promise.all(clientIds.map((id) => ports.clients.find(id)));
  const listening = new Set(clients.map((client) => client?.backchannelLogoutUri && client.id));
  const due = [...logins.values()].filter(({ clientId }) => listening.has(clientId));
  await enqueue(ports, due.map((login) => ({ ...newMessage(ports, "logout", login), receiver: login.clientId })));
}

async function hasListeners({ clients }: AppNeeds<"clients">): Promise<boolean> {
  return (await clients.list()).some((client) => client.backchannelLogoutUri);
}

/** Signed when it is sent, so that a late one is still in date. Null if the app no longer takes notices. */
export async function logoutNotice(
  { clients, idTokens, crypto }: AppNeeds<"clients" | "idTokens" | "crypto">,
  { clientId, userId, browserId }: AppLogin,
): Promise<{ uri: string; token: string } | null> {
  const client = await clients.find(clientId);
  const uri = client?.backchannelLogoutUri;
  const claims = {
    sub: userId,
    sid: browserId,
    jti: crypto.uuid(),
    events: { [LOGOUT_EVENT]: {} },
  };
  return uri ? { uri, token: await idTokens.sign("logout+jwt", client, claims) } : null;
}
