import { DeadlineError, withDeadline } from "../time/deadline.ts";
import { ErrorReply } from "./driver.ts";
import { type Address, Link, type LinkOptions } from "./link.ts";

const RECONNECT_SPACING_MS = 200;
/** How long a silent server keeps the next one from being asked as well. */
const HEAD_START_MS = 150;

/** A link to each server in use, opened on first need and replaced by itself alone when it fails. */
export class Links {
  readonly #options: LinkOptions;
  readonly #links = new Map<string, Link>();
  #closed = false;

  constructor(options: LinkOptions) {
    this.#options = options;
  }

  /** A link that failed a moment ago is given as it is, so that a dead server is not dialled for every call. */
  to(address: Address): Link {
    if (this.#closed) throw new Error("the connection is closed");
    const old = this.#links.get(labelOf(address));
    if (old && !isDue(old)) return old;
    const link = new Link(address, this.#options);
    this.#links.set(labelOf(address), link);
    return link;
  }

  readyTo(address: Address): Link | undefined {
    const link = this.#links.get(labelOf(address));
    return link?.isReady ? link : undefined;
  }

  wouldReconnect(address: Address): boolean {
    const link = this.#links.get(labelOf(address));
    return link !== undefined && isDue(link);
  }

  /** The first answer from any of the servers. They are asked in turn, those already connected first. */
  async askAny<Answer>(
    addresses: readonly Address[],
    ask: (link: Link, address: Address) => Promise<Answer>,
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
    for (const link of this.#links.values()) link.discard(new Error("the connection is closed"));
  }

  async #ask<Answer>(address: Address, ask: (link: Link, address: Address) => Promise<Answer>): Promise<Answer> {
    const link = this.to(address);
    try {
      return await withDeadline(link.connected.then(() => ask(link, address)), this.#options.deadlineMs);
    } catch (error) {
      if (error instanceof DeadlineError) link.discard(error);
      throw error;
    }
  }
}

export function labelOf({ host, port }: Address): string {
  return `${host}:${port}`;
}

function isDue(link: Link): boolean {
  return link.failure !== undefined && performance.now() - link.openedAt >= RECONNECT_SPACING_MS;
}
