import { type OwnRequest, ownSession } from "../../../application/accounts/own_user.ts";
import { count, limitBy, type ThrottlePorts } from "../../../application/accounts/throttle.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { type Caller, networkOf } from "../../../domain/caller.ts";
import { BatonError, hasCode } from "../../../domain/errors.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import type { IssuedTokens, Principal } from "../../../domain/sessions/access_token.ts";
import type { Session } from "../../../domain/sessions/session.ts";
import {
  type AppPorts,
  type Client,
  demandTarget,
  findApp,
  type GrantPorts,
  mayEnter,
  openGrant,
  scopesFor,
  targetOf,
} from "../../apps/public.ts";
import { readUserCode, userCodeFrom } from "../domain/user_code.ts";
export const LIFETIME_MS = 10 * 60_000;

export type DevicePorts = GrantPorts & ThrottlePorts & Needs<"tickets"> & AppPorts;

/** What a device has asked for. It is stored under its user code. */
export interface DeviceRequest {
  /** Random. The answer is stored under it. */
  id: string;
  clientId: string;
  scopes: string[];
  resource?: string;
  address: string | null;
  expiresAt: number;
}

/** A request with its app and its code, as it is shown to the user who has entered that. */
export interface Entered extends DeviceRequest {
  client: Client;
  userCode: string;
}

interface Approval {
  sessionId: string;
  agreedAt: number;
  /** That session, sealed, for a user who logs out before the device has next polled. */
  origin: string;
}

/** A few polls. Later than that, the user could have seen no device on their account page, and one would still come. */
const OUTLIVES_LOGOUT_MS = 20_000;

/** RFC 8628 section 3.1. The device code carries the request, sealed, so a poll reads only the answer. */
export async function beginDeviceLogin(
  ports: DevicePorts,
  client: Client,
  asked: { scope?: string; resource?: string | string[]; caller: Caller },
): Promise<{ deviceCode: string; userCode: string }> {
  const { crypto, tickets, clock } = ports;
  demandDeviceFlow(client);
  const resource = targetOf(asked.resource, client, ports.resources);
  if (resource instanceof OAuthError) throw resource;
  const { address } = asked.caller;
  await count(ports, limitBy(networkOf(address), "device code", 60));
  const expiresAt = clock.now() + LIFETIME_MS;
  const payload: DeviceRequest = {
    id: crypto.randomId(),
    clientId: client.id,
    scopes: scopesFor(asked.scope, client, { resource, memberships: ports.memberships }),
    resource: resource?.url,
    address,
    expiresAt,
  };
  while (true) {
    const userCode = userCodeFrom(crypto.uuid().slice(-12));
    if (await tickets.add({ hash: hashOf(ports, userCode), purpose: "device", expiresAt, owner: null, payload })) {
      return { userCode, deviceCode: crypto.seal(`device ${JSON.stringify(payload)}`) };
    }
  }
}

/** Section 5.1: wrong codes are counted, for the user and for their network, whatever BATON_RATE_LIMIT says. */
export async function enterUserCode(
  ports: DevicePorts,
  typed: string,
  { principal, caller }: OwnRequest,
): Promise<Entered> {
  const userCode = readUserCode(typed);
  const refund = userCode && await count({ ...ports, policy: { ...ports.policy, rateLimit: true } }, [
    ...limitBy(principal.id, "user code by", 5),
    ...limitBy(networkOf(caller.address), "user code from", 30),
  ]);
  const entered = userCode && await openRequest(ports, userCode);
  if (!entered || !refund) throw new BatonError("invalid_code", "That code is wrong, used or expired.");
  await refund();
  return entered;
}

/** Null once it has been answered or has expired. Only for a code that this user has entered. */
export async function openRequest(ports: DevicePorts, userCode: string): Promise<Entered | null> {
  const request = (await ports.tickets.find(hashOf(ports, userCode)))?.payload as DeviceRequest | undefined;
  if (!request || ports.clock.now() >= request.expiresAt || await ports.tickets.find(answerHash(ports, request))) {
    return null;
  }
  const client = await findApp(ports, request.clientId);
  return client?.deviceFlow ? { ...request, client, userCode } : null;
}

/** The first answer stands, and false means that another was first. A user who may not enter the app can only deny. */
export async function answerDevice(
  ports: DevicePorts,
  request: Entered,
  { principal, allows }: { principal: Principal; allows: boolean },
): Promise<boolean> {
  const { user, session } = await ownSession(ports, principal);
  const isAllowed = allows && mayEnter(request.client, user, ports.policy.roles);
  const payload: Approval | null = isAllowed
    ? {
      sessionId: session.id,
      agreedAt: ports.clock.now(),
      origin: ports.crypto.seal(JSON.stringify({ ...session, salt: "" })),
    }
    : null;
  return ports.tickets.add({
    hash: answerHash(ports, request),
    purpose: "device_answer",
    expiresAt: request.expiresAt,
    owner: null,
    payload,
  });
}

/** Section 3.5. Of racing polls, one gets the tokens. `isTooSoon` is asked only while there is no answer. */
export async function pollDevice(
  ports: DevicePorts,
  client: Client,
  { deviceCode, asked, isTooSoon, caller }: {
    deviceCode: string;
    asked: string | string[] | undefined;
    isTooSoon(id: string): boolean;
    caller: Caller;
  },
): Promise<IssuedTokens> {
  const { crypto, tickets } = ports;
  demandDeviceFlow(client);
  const now = ports.clock.now();
  const request: DeviceRequest | null = JSON.parse(
    /^device (.*)/s.exec(crypto.unseal(deviceCode) ?? "")?.[1] ?? "null",
  );
  if (request?.clientId !== client.id) throw new OAuthError("invalid_grant", "The device code is wrong.");
  const { id, scopes, resource, expiresAt } = request;
  if (now >= expiresAt) throw new OAuthError("expired_token", "The code has expired. Start again.");
  demandTarget(asked, resource ? { ...client, audience: resource } : client);
  const answer = await tickets.find(answerHash(ports, request));
  if (!answer && isTooSoon(id)) throw new OAuthError("slow_down", "Wait longer between requests.");
  if (!answer) throw new OAuthError("authorization_pending", "The user has not answered yet.");
  if (answer.payload === null) throw new OAuthError("access_denied", "The user said no, or lacks the app's role.");
  const { sessionId, agreedAt, origin: sealed } = answer.payload as Approval;
  const outlivesOrigin = now - agreedAt < OUTLIVES_LOGOUT_MS;
  const origin: Session | null = await ports.sessions.find(sessionId) ??
    (outlivesOrigin ? JSON.parse(crypto.unseal(sealed) ?? "null") : null);
  const spent = {
    hash: crypto.digest(`device spent ${id}`),
    purpose: "spent",
    expiresAt: expiresAt + 60_000,
    owner: null,
    payload: null,
  };
  if (!origin || !await tickets.add(spent)) {
    throw new OAuthError("invalid_grant", "The device code is used, or its user has logged out.");
  }
  return await openGrant(ports, {
    id: crypto.randomId(),
    origin,
    now,
    client,
    scopes,
    resource,
    isForDevice: true,
    outlivesOrigin,
    agreedAt,
    caller,
  }).catch(async (error: unknown) => {
    // The device goes on polling through an outage.
    if (hasCode(error, "unavailable")) await tickets.remove(spent.hash).catch(() => {});
    throw error;
  });
}

function demandDeviceFlow({ deviceFlow }: Client): void {
  if (!deviceFlow) {
    throw new OAuthError("unauthorized_client", "This app may not use the device flow. See --device-flow.");
  }
}

/** A MAC, since a code is short enough to be found from its hash. */
function hashOf({ crypto }: Needs<"crypto">, userCode: string): string {
  return crypto.mac(`user code ${userCode}`).slice(0, 22);
}

function answerHash({ crypto }: Needs<"crypto">, { id }: DeviceRequest): string {
  return crypto.digest(`device answer ${id}`);
}
