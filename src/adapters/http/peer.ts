import type { Context } from "hono";

interface ServerBindings {
  /** Deno.serve */
  remoteAddr?: { hostname?: string };
  /** @hono/node-server */
  incoming?: { socket?: { remoteAddress?: string } };
}

/** The other end of the connection. Deno throws once the request has closed, so ask before awaiting anything. */
export function peerAddress(c: Context): string | undefined {
  const bindings: ServerBindings | undefined = c.env;
  try {
    return bindings?.remoteAddr?.hostname ?? bindings?.incoming?.socket?.remoteAddress;
  } catch {
    return undefined;
  }
}
