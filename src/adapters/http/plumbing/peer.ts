/** Stands for the address of a peer on a Unix socket or vsock, here and in BATON_TRUSTED_PROXIES. */
export const LOCAL_SOCKET = "unix";

interface ServerBindings {
  /** Deno.serve */
  remoteAddr?: { hostname?: string; transport?: string };
  /** @hono/node-server */
  incoming?: { socket?: { remoteAddress?: string } };
}

/** The other end of the connection. Deno throws once the request has closed, so ask before awaiting anything. */
export function peerAddress(c: { env: unknown }): string | undefined {
  const bindings = c.env as ServerBindings | undefined;
  try {
    const peer = bindings?.remoteAddr;
    if (peer?.transport === "unix" || peer?.transport === "vsock") return LOCAL_SOCKET;
    return peer?.hostname ?? bindings?.incoming?.socket?.remoteAddress;
  } catch {
    return undefined;
  }
}
