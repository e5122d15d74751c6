import { outlivesBrowser } from "../../domain/apps/scopes.ts";
import type { Session } from "../../domain/sessions/session.ts";
import { enqueue, messagesFor, type QueuePorts } from "../outbox/queue.ts";
import type { AppLogin } from "../ports/id_tokens.ts";
import type { Needs } from "../ports/ports.ts";

export type NoticePorts = Needs<"clients" | "outbox"> & QueuePorts;

const LOGOUT_EVENT = "http://schemas.openid.net/event/backchannel-logout";

/** Why sessions end, if it is more than that they are no longer wanted. */
export type Cause = "logout" | "theft";

/**
 * What else ends with these sessions. A grant with `offline_access` outlives its browser's session, unless a thief may
 * have made it, but its app is still told (Back-Channel Logout section 2.7). Racing logins leave a browser with twin
 * sessions: a logout ends both, and the end of the unused one touches no app.
 */
export async function grantsFollowing(
  { sessions }: Needs<"sessions">,
  ended: readonly Session[],
  cause: Cause | undefined,
): Promise<{ ending: Session[]; loggedOut: Session[] }> {
  const browserIds = ended.filter((session) => !session.grant).map(({ browserId }) => browserId);
  const stored = browserIds.length > 0 ? await sessions.listByUser(ended[0].userId) : [];
  const related = stored.filter((one) => browserIds.includes(one.browserId) && !ended.some(({ id }) => id === one.id));
  const twins = related.filter((one) => !one.grant);
  const following = related.filter((one) => cause || !twins.some((twin) => twin.browserId === one.browserId));
  return {
    ending: following.filter((one) => cause === "theft" || !outlivesBrowser(one.grant ?? { scopes: [] })),
    loggedOut: [...following, ...ended].filter(({ grant }) => grant),
  };
}

/** Queues one notice for each app and browser, if the app takes them. */
export async function tellApps(ports: NoticePorts, grants: readonly Session[]): Promise<void> {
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
export async function watchForNotices({ clients, outboxWorker }: Needs<"clients" | "outboxWorker">): Promise<void> {
  if (outboxWorker.kinds.has("logout")) return;
  if ((await clients.list()).some((client) => client.backchannelLogoutUri)) outboxWorker.open("logout");
}

/** Signed when it is sent, so that a late one is still in date. Null if the app no longer takes notices. */
export async function logoutNotice(
  { clients, idTokens, crypto }: Needs<"clients" | "idTokens" | "crypto">,
  { clientId, userId, browserId }: AppLogin,
): Promise<{ uri: string; token: string } | null> {
  const uri = (await clients.find(clientId))?.backchannelLogoutUri;
  const claims = { aud: clientId, sub: userId, sid: browserId, jti: crypto.uuid(), events: { [LOGOUT_EVENT]: {} } };
  return uri ? { uri, token: await idTokens.sign("logout+jwt", claims) } : null;
}
