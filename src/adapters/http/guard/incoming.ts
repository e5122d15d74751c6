import { peerAddress } from "../plumbing/peer.ts";

/** A request as the guard needs it, whatever framework it came through. */
export interface Incoming {
  request: Request;
  /** The address at the other end of the connection. */
  peer: string | undefined;
  /** The same object whenever this request passes the guard. */
  identity: object;
}

/** Call it before awaiting anything: once a tab has closed, the server no longer tells where it was. */
export function incomingOf(c: { req: { raw: Request }; env: unknown }): Incoming {
  const request = c.req.raw;
  // Only a renewal needs the address, and finding it is a tenth of a token check.
  const mayRenew = request.headers.has("Cookie") || request.headers.has("X-Refresh-Token");
  return { request, peer: mayRenew ? peerAddress(c) : undefined, identity: c };
}
