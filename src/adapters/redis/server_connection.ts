import { isIP } from "node:net";
import { checkServerIdentity, type ConnectionOptions } from "node:tls";
import { WriteFence } from "../time/write_fence.ts";
import { connect, type Driver, ErrorReply } from "./driver.ts";

export interface Address {
  host: string;
  port: number;
  /** For a server that was announced by IP address: the host name of the one that announced it. */
  knownAs?: string;
}

export interface ServerOptions {
  username?: string;
  password?: string;
  database?: number;
  tls?: { ca?: string };
  deadlineMs: number;
}

/** One connection to one server. It neither reconnects nor queues: once it has failed, it sends nothing more. */
export class ServerConnection {
  readonly openedAt: number = performance.now();
  /** Each server has its own clock, so what is learnt of one says nothing of another. */
  readonly fence: WriteFence = new WriteFence();
  readonly connected: Promise<void>;
  isReady = false;
  failure: unknown;
  readonly #driver: Driver;
  /** The library's own destroy does not reach a socket in its handshake, which a frozen server never finishes. */
  readonly #abort = new AbortController();

  constructor(address: Address, { username, password, database, tls, deadlineMs }: ServerOptions) {
    const { host, port } = address;
    const { signal } = this.#abort;
    const socket = { host, port, connectTimeout: deadlineMs, reconnectStrategy: false, signal } as const;
    const greeting = [
      ...username || password ? [["AUTH", ...username ? [username] : [], password ?? ""]] : [],
      ...database ? [["SELECT", String(database)]] : [],
    ];
    this.#driver = connect(tls ? { ...socket, ...tls, ...identity(address), tls: true } : socket, {
      greeting,
      onError: (error) => this.discard(error),
    });
    this.connected = this.#driver.connected.then(
      () => void (this.isReady = this.failure === undefined),
      (error: unknown) => this.discard(error),
    );
  }

  /** Await `connected` first. */
  async send(command: string[]): Promise<unknown> {
    if (this.failure) throw this.failure;
    try {
      return await this.#driver.send(command);
    } catch (error) {
      // A server that refuses one command (out of memory, a denied command) is still the right server to talk to.
      if (error instanceof ErrorReply && !/\b(READONLY|CLUSTERDOWN|NOAUTH)\b/.test(error.message)) throw error;
      this.discard(error);
      throw this.failure;
    }
  }

  discard(failure: unknown): void {
    if (this.failure) return;
    this.failure = failure;
    this.isReady = false;
    this.#driver.destroy(failure);
    this.#abort.abort();
  }
}

export function nameOf({ host, knownAs }: Address): string | undefined {
  return isIP(host) ? knownAs : host;
}

/** Hosted Redis routes by SNI, which the TLS client sends only when told to. */
function identity(address: Address): Pick<ConnectionOptions, "servername" | "checkServerIdentity"> {
  const servername = nameOf(address);
  if (servername === undefined) return {};
  if (servername === address.host) return { servername };
  return {
    servername,
    checkServerIdentity: (_name, certificate) =>
      checkServerIdentity(address.host, certificate) && checkServerIdentity(servername, certificate),
  };
}
