// The library's entry point loads some 500 files, one for each Redis command, which doubles a cold start. Baton sends
// plain commands, so it takes only the socket and the queue. They are not public, which is why the version is pinned.
import { setImmediate } from "node:timers";
import queueModule from "@redis/client/dist/lib/client/commands-queue.js";
import socketModule, { type RedisSocketOptions } from "@redis/client/dist/lib/client/socket.js";

export { ErrorReply } from "@redis/client/dist/lib/errors.js";

/** What every Redis-compatible server speaks. */
const RESP = 2;

export interface Driver {
  /** Resolves once `greeting` has been answered. Fails if the server cannot be reached or refuses it. */
  connected: Promise<void>;
  /** The commands of one turn of the event loop share a write. */
  send(command: string[]): Promise<unknown>;
  /** Fails every command that has no answer yet, and sends nothing more. */
  destroy(reason: unknown): void;
}

export function connect(
  options: RedisSocketOptions,
  { greeting, onError }: { greeting: string[][]; onError(error: unknown): void },
): Driver {
  const queue = new queueModule.default(RESP, undefined, () => {}, "baton");
  const socket = new socketModule.default(() => Promise.all(greeting.map(send)), "baton", options);
  let isScheduled = false;

  function send(command: string[]): Promise<unknown> {
    if (!isScheduled) setImmediate(flush);
    isScheduled = true;
    return queue.addCommand(command);
  }

  function flush(): void {
    isScheduled = false;
    let text = "";
    for (const parts of queue.commandsToWrite()) text += parts.join("");
    if (text) socket.write([[text]]);
  }

  socket.on("error", onError).on("data", (chunk) => {
    try {
      queue.decoder.write(chunk);
    } catch (error) {
      onError(error);
    }
  });
  return {
    connected: socket.connect(),
    send,
    destroy(reason) {
      queue.flushAll(reason as Error);
      if (socket.isOpen) socket.destroy();
    },
  };
}
