import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { findTokenSession } from "../../../../application/sessions/find_token_session.ts";
import { networkOf } from "../../../../domain/caller.ts";
import { bearerToken, refreshTokenHeader } from "../../guard/token_headers.ts";
import { peerAddress } from "../../plumbing/peer.ts";
import type { RouteSpec } from "../../routing/route.ts";
import type { Services } from "../../routing/services.ts";
import { FORM_ID } from "./form_id.ts";
import { postedFields } from "./posted_fields.ts";

/** How long the same form counts as a repeat. */
const REMEMBERED_MS = 2 * 60_000;
/** How long a repeat waits for the first to be answered. */
const WAIT_MS = 15_000;
/** Past this, a network's forms are simply carried out, since anyone can make one cost two rows. */
const FORMS_PER_NETWORK = 600;
const MAX_REPLY_LENGTH = 12_000;

/** A redirect that a form was answered with. */
interface Reply {
  headers: [string, string][];
  /** Digests of the tokens that came with the form. */
  sentWith: string[];
  /** The one that it gives. */
  refreshToken: string | undefined;
}

/**
 * A second press sends a form twice, and the browser drops the first reply. So a repeat is not carried out: it gets that
 * reply again, from whichever instance. If the store fails, forms work without this.
 */
export function answerOnce(
  services: Services,
  { withoutId }: { withoutId: boolean },
): NonNullable<RouteSpec["around"]> {
  const { ports: { crypto, tickets }, callerOf, origins } = services;
  let counts: LRUCache<string, { forms: number }> | undefined;

  function isWithinBound(network: string): boolean {
    // It takes its memory at once, and most forms are never sent.
    counts ??= new LRUCache({ max: 1000, ttl: REMEMBERED_MS });
    if (!counts.has(network)) counts.set(network, { forms: 0 });
    return ++(counts.get(network) ?? { forms: 0 }).forms <= FORMS_PER_NETWORK;
  }

  return async (c, answer) => {
    const request = c.req.raw;
    const fields = await postedFields(c);
    const { address, userAgent } = callerOf({ request, peer: peerAddress(c) });
    const [hasId, network] = [Boolean(fields[FORM_ID]), networkOf(address) ?? ""];
    if (!(hasId || withoutId) || fields.ask || !isWithinBound(network)) return (await answer()).response;

    const key = crypto.mac(`form ${JSON.stringify([request.url, fields, network, userAgent])}`);
    const earlier = await claim(services, key).catch(() => undefined);
    // Another site must not be able to give a browser the session of someone else's form.
    const isAllowed = earlier && (!earlier.refreshToken || origins.trusts(request));
    const again = isAllowed ? await replay(services, request, earlier).catch(() => undefined) : undefined;
    if (again && hasId) return again;

    const { response, isRefusal } = await answer();
    const release = (): Promise<unknown> => tickets.remove(key).catch(() => {});
    if (response.status === 303 && !isRefusal) await save(services, key, { request, response }).catch(release);
    // A form with no id may be meant anew, so only its refusal shows that it was a repeat.
    else if (again) return again;
    else if (response.status >= 500) release();
    else if (!earlier) await release();
    return response;
  };
}

/** Gives the first's reply, waiting for it if need be, or else makes this request the first. */
async function claim({ ports: { tickets, clock, crypto } }: Services, key: string): Promise<Reply | undefined> {
  const expiresAt = clock.now() + WAIT_MS + REMEMBERED_MS;
  for (let [waitedMs, pauseMs] = [0, 10]; waitedMs < WAIT_MS; waitedMs += pauseMs = Math.min(2 * pauseMs, 250)) {
    if (await tickets.add({ hash: key, purpose: "form", expiresAt, owner: null, payload: null })) return undefined;
    const saved = await tickets.find(`${key} reply`);
    if (saved) return clock.now() < saved.expiresAt ? JSON.parse(crypto.unseal(saved.payload as string)!) : undefined;
    await sleep(pauseMs);
  }
}

async function save(
  services: Services,
  key: string,
  { request, response }: { request: Request; response: Response },
): Promise<void> {
  const { ports: { tickets, clock, crypto }, cookies } = services;
  const given = cookies.read(new Headers({ Cookie: response.headers.getSetCookie().join("; ") })).refreshTokens;
  const reply: Reply = {
    headers: [...response.headers],
    sentWith: tokensOf(services, request),
    refreshToken: given[0],
  };
  const [hash, payload] = [`${key} reply`, crypto.seal(JSON.stringify(reply))];
  if (payload.length > MAX_REPLY_LENGTH) return void await tickets.remove(key);
  const ticket = { hash, purpose: "form", expiresAt: clock.now() + REMEMBERED_MS, owner: null, payload };
  if (!await tickets.add(ticket) && await tickets.remove(hash)) await tickets.add(ticket);
}

/** The guard has not seen this request, so it has to hold what the first held or was given. */
async function replay(services: Services, request: Request, reply: Reply): Promise<Response | undefined> {
  const { ports, cookies } = services;
  const held = tokensOf(services, request);
  const known = [...reply.sentWith, ports.crypto.digest(reply.refreshToken ?? "")];
  if (held.length === 0 ? reply.sentWith.length > 0 : !held.every((token) => known.includes(token))) return undefined;
  const found = reply.refreshToken ? await findTokenSession(ports, reply.refreshToken) : undefined;
  if (found && found.status !== "found") return undefined;
  // The first reply did arrive, and its token is spent: presented again, it would look stolen.
  const isSpent = found && found.generation < found.session.generation;
  const isToken = (cookie: string): boolean => [cookies.accessName, cookies.refreshName].includes(cookie.split("=")[0]);
  const headers = reply.headers.filter(([name, value]) => !(isSpent && name === "set-cookie" && isToken(value)));
  return new Response(null, { status: 303, headers });
}

/** Of all that could have let the request in. */
function tokensOf({ ports, cookies }: Services, { headers }: Request): string[] {
  const { refreshTokens, accessTokens } = cookies.read(headers);
  const sent = [
    ...refreshTokens.length > 0 ? refreshTokens : accessTokens,
    bearerToken(headers),
    refreshTokenHeader(headers),
  ];
  return sent.flatMap((token) => token ? ports.crypto.digest(token) : []);
}
