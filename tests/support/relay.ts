import type { Buffer } from "node:buffer";
import { connect, createServer, type Socket } from "node:net";
import { freePort } from "./process.ts";

/** A TCP relay to a loopback port, which can be pointed elsewhere, be slow, or hold back what a client sends. */
export async function startRelay(target: number, { delayMs = 0 } = {}) {
  const sockets = new Set<Socket>();
  const later = (work: () => void) => delayMs ? setTimeout(work, delayMs) : work();
  const server = createServer((client) => {
    const upstream = connect(relay.target, "127.0.0.1");
    let isHeld = false;
    client.on("data", (bytes: Buffer) => {
      if (!isHeld) later(() => upstream.write(bytes));
      isHeld ||= relay.holdsAfter?.(bytes.toString("latin1")) ?? false;
    });
    upstream.on("data", (bytes) => later(() => client.write(bytes)));
    for (const [one, other] of [[client, upstream], [upstream, client]]) {
      sockets.add(one.setNoDelay());
      one.on("error", () => {}).on("close", () => isHeld || later(() => other.destroy()));
    }
  });
  const relay = {
    port: freePort(),
    target,
    /** After a packet that this picks, its connection stays open and passes nothing more. */
    holdsAfter: undefined as ((packet: string) => boolean) | undefined,
    through: (url: string) => url.replace(`:${target}/`, `:${relay.port}/`),
    [Symbol.dispose]() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
  await new Promise<void>((resolve) => server.listen(relay.port, "127.0.0.1", resolve));
  return relay;
}
