import type { BatonUser } from "./claims.ts";

/** Sent when the user becomes known, and whenever they or what their token says of them has changed. */
export interface ChangeEvent {
  readonly type: "change";
  /** Undefined if they have changed, and Baton could not be asked how. */
  readonly user: BatonUser | null | undefined;
}

/** Who is logged in, as last seen. Tabs tell each other to look again. */
export class CurrentUser {
  value: BatonUser | null | undefined;
  readonly #name: string;
  readonly #read: () => Promise<BatonUser | null>;
  readonly #listeners = new Set<(event: ChangeEvent) => void>();
  #reading: Promise<BatonUser | null> | undefined;
  #channel: BroadcastChannel | undefined;

  constructor(name: string, read: () => Promise<BatonUser | null>) {
    this.#name = name;
    this.#read = read;
  }

  /** Parallel calls share a request. An answer that a login or a logout has overtaken is asked for again. */
  load(): Promise<BatonUser | null> {
    const reading: Promise<BatonUser | null> = this.#reading ??= this.#read().then((user) => {
      if (this.#reading !== reading) return this.#reading ?? (this.value === undefined ? this.load() : this.value);
      this.#reading = undefined;
      return this.#set(user);
    }, (error: unknown) => {
      if (this.#reading === reading) this.#reading = undefined;
      throw error;
    });
    return reading;
  }

  /** After a change by this client, which has succeeded whether or not the user can be read now. */
  async changed(): Promise<void> {
    this.#tellOthers();
    this.#reading = undefined;
    if (this.value === undefined && this.#listeners.size === 0) return;
    await this.load().catch(() => {
      // A user who is known to be out of date is unknown, and whoever listens has to ask.
      this.value = undefined;
      this.#announce(undefined);
    });
  }

  loggedOut(): void {
    if (this.value !== null) this.#tellOthers();
    this.#reading = undefined;
    this.#set(null);
  }

  listen(listener: (event: ChangeEvent) => void): void {
    this.#listeners.add(listener);
    this.#channel ??= this.#open();
    if (this.#channel) {
      this.#channel.onmessage = () => {
        this.#reading = undefined;
        this.load().catch(() => {});
      };
    }
  }

  unlisten(listener: (event: ChangeEvent) => void): void {
    this.#listeners.delete(listener);
    if (this.#listeners.size > 0) return;
    this.#channel?.close();
    this.#channel = undefined;
  }

  #set(user: BatonUser | null): BatonUser | null {
    if (JSON.stringify(user) === JSON.stringify(this.value)) return this.value!;
    this.value = user;
    this.#announce(user);
    return user;
  }

  #announce(user: ChangeEvent["user"]): void {
    // Each in a task of its own, so that one that throws disturbs neither the client nor the others.
    this.#listeners.forEach((listener) => queueMicrotask(() => listener({ type: "change", user })));
  }

  #tellOthers(): void {
    const channel = this.#channel ?? this.#open();
    channel?.postMessage("change");
    if (channel !== this.#channel) channel?.close();
  }

  /** Only in a page: elsewhere it would keep the process alive. */
  #open(): BroadcastChannel | undefined {
    return "document" in globalThis && typeof BroadcastChannel === "function"
      ? new BroadcastChannel(this.#name)
      : undefined;
  }
}
