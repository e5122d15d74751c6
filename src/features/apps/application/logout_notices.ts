import { enqueue, messagesFor, type QueuePorts } from "../../../application/outbox/queue.ts";
import type { SessionDependents } from "../../../application/ports/answers.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { Session } from "../../../domain/sessions/session.ts";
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
      for (const user of await hasListeners(ports) ? users : []) {
        const stored = await ports.sessions.listByUser(user.id);
        await tellApps(ports, stored.filter((one) => one.grant && one.securityVersion <= user.securityVersion));
      }
    },
  };
}

/** Queues one notice for each app and browser, if the app takes them. */
async function tellApps(ports: NoticePorts, grants: readonly Session[]): Promise<void> {
  const logins = new Map<string, AppLogin>(grants.map((grant) => {
    const login = { clientId: grant.grant!.clientId, userId: grant.userId, browserId: grant.browserId };
    return [`${login.clientId} ${login.browserId}`, login];
  }));
  const clients = await Promise.all([...logins.values()].map(({ clientId }) => ports.clients.find(clientId)));
  const due = [...logins.values()].filter((_, index) => clients[index]?.backchannelLogoutUri);
  if (due.length > 0) ports.outboxWorker.open("logout");
  await enqueue(ports, due.flatMap((login) => messagesFor(ports, ["logout"], login)));
}

/** Has this instance deliver the notices that another has left. A Baton with no such app never looks for any. */
export async function watchForNotices(ports: AppNeeds<"clients" | "outboxWorker">): Promise<void> {
  if (!ports.outboxWorker.kinds.has("logout") && await hasListeners(ports)) ports.outboxWorker.open("logout");
}

async function hasListeners({ clients }: AppNeeds<"clients">): Promise<boolean> {
  return (await clients.list()).some((client) => client.backchannelLogoutUri);
}

/** Signed when it is sent, so that a late one is still in date. Null if the app no longer takes notices. */
export async function logoutNotice(
  { clients, idTokens, crypto }: AppNeeds<"clients" | "idTokens" | "crypto">,
  { clientId, userId, browserId }: AppLogin,
): Promise<{ uri: string; token: string } | null> {
  const uri = (await clients.find(clientId))?.backchannelLogoutUri;
  const claims = { aud: clientId, sub: userId, sid: browserId, jti: crypto.uuid(), events: { [LOGOUT_EVENT]: {} } };
  return uri ? { uri, token: await idTokens.sign("logout+jwt", claims) } : null;
}
