import { DeadlineError, withDeadline } from "../time/deadline.ts";
import { ErrorReply } from "./driver.ts";
import { type Address, ServerConnection, type ServerOptions } from "./server_connection.ts";

const RECONNECT_SPACING_MS = 200;
/** How long a silent server keeps the next one from being asked as well. */
const HEAD_START_MS = 150;

/** A connection to each server in use, opened on first need and replaced by itself alone when it fails. */
export class ConnectionPool {
  readonly #options: ServerOptions;
  readonly #connections = new Map<string, ServerConnection>();
  #closed = false;

  constructor(options: ServerOptions) {
    this.#options = options;
  }

  /** A connection that failed a moment ago is given as it is, so that a dead server is not dialled for every call. */
  to(address: Address): ServerConnection {
    if (this.#closed) throw new Error("the connection is closed");
    const old = this.#connections.get(labelOf(address));
    if (old && !isDue(old)) return old;
    const server = new ServerConnection(address, this.#options);
    this.#connections.set(labelOf(address), server);
    return server;
  }

  readyTo(address: Address): ServerConnection | undefined {
    const server = this.#connections.get(labelOf(address));
    return server?.isReady ? server : undefined;
  }

  wouldReconnect(address: Address): boolean {
    const server = this.#connections.get(labelOf(address));
    return server !== undefined && isDue(server);
  }

  /** The first answer from any of the servers. They are asked in turn, those already connected first. */
  async askAny<Answer>(
    addresses: readonly Address[],
    ask: (server: ServerConnection, address: Address) => Promise<Answer>,
  ): Promise<Answer> {
    const attempts: Promise<Answer>[] = [];
    for (const address of addresses.toSorted((a, b) => Number(!this.readyTo(a)) - Number(!this.readyTo(b)))) {
      const attempt = this.#ask(address, ask);
      attempts.push(attempt);
      const answered = Promise.race([attempt, Promise.any(attempts)]);
      if (await withDeadline(answered, HEAD_START_MS).then(() => true, () => false)) break;
    }
    return Promise.any(attempts).catch(({ errors }: AggregateError) => {
      // A refusal, such as of the password, says more than another server's silence.
      throw errors.find((error) => error instanceof ErrorReply) ?? errors[0];
    });
  }

  close(): void {
    this.#closed = true;
    for (const server of this.#connections.values()) server.discard(new Error("the connection is closed"));
  }

  async #ask<Answer>(
    address: Address,
    ask: (server: ServerConnection, address: Address) => Promise<Answer>,
  ): Promise<Answer> {
    const server = this.to(address);
    try {
      return await withDeadline(server.connected.then(() => ask(server, address)), this.#options.deadlineMs);
    } catch (error) {
      if (error instanceof DeadlineError) server.discard(error);
      throw error;
    }
  }
}

export function labelOf({ host, port }: Address): string {
  return `${host}:${port}`;
}

function isDue(server: ServerConnection): boolean {
  return server.failure !== undefined && performance.now() - server.openedAt >= RECONNECT_SPACING_MS;
}
