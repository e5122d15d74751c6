import { unlessAborted } from "./abort.ts";

/** `localStorage` fits as it is. The methods may be asynchronous. */
export interface TokenStorage {
  getItem(key: string): string | null | undefined | Promise<string | null | undefined>;
  setItem(key: string, value: string): unknown;
  removeItem(key: string): unknown;
}

/** Stored as JSON; later releases must go on reading it. */
export interface KeptTokens {
  accessToken: string;
  refreshToken: string;
  /** By this device's clock, which may be far off: only the time since then is used. */
  receivedAt: number;
  lifetimeMs: number;
  /** Saved before a refresh is sent, and sent again until one is answered. */
  retryKey?: string;
}

/** For another tab's refresh. Within Baton's grace period, and with the same retry key, a second one is safe. */
const MAX_WAIT_MS = 5000;

/** A client's tokens, and the lock under which they change. */
export class TokenKeeper {
  readonly #storage: TokenStorage;
  readonly #key: string;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(key: string, storage: TokenStorage = memoryStorage()) {
    this.#storage = storage;
    this.#key = key;
  }

  async load(): Promise<KeptTokens | null> {
    const text = await this.#storage.getItem(this.#key);
    try {
      const kept: Partial<KeptTokens> | null = JSON.parse(text ?? "null");
      return typeof kept?.accessToken === "string" && typeof kept.refreshToken === "string" ? kept as KeptTokens : null;
    } catch {
      return null;
    }
  }

  async save(tokens: KeptTokens): Promise<void> {
    await this.#storage.setItem(this.#key, JSON.stringify(tokens));
  }

  async clear(): Promise<void> {
    await this.#storage.removeItem(this.#key);
  }

  /**
   * One at a time in this client and, where there are Web Locks, across all the tabs of the origin. After
   * `MAX_WAIT_MS` the work goes ahead without its turn, so it must check what it is about to replace.
   */
  async exclusively<Result>(work: () => Promise<Result>): Promise<Result> {
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), MAX_WAIT_MS);
    let working: Promise<Result> | undefined;
    function begin(): Promise<Result> {
      clearTimeout(timer);
      return working ??= work();
    }
    const { navigator } = globalThis as { navigator?: { locks?: Locks } };
    const { signal } = timeout;
    const turn = unlessAborted(this.#queue, signal)
      .then(() => navigator?.locks ? navigator.locks.request(this.#key, { signal }, begin) : begin())
      // If the work itself has failed, this gives that failure again.
      .catch(begin);
    this.#queue = turn.catch(() => {});
    return await turn;
  }
}

interface Locks {
  request<Result>(name: string, options: { signal: AbortSignal }, work: () => Promise<Result>): Promise<Result>;
}

/** A tenth early, and at most 30 s, so that a token does not expire on its way. A clock set back counts as due. */
export function isDue({ receivedAt, lifetimeMs }: KeptTokens, now: number): boolean {
  return now < receivedAt || now - receivedAt >= lifetimeMs - Math.min(lifetimeMs / 10, 30_000);
}

function memoryStorage(): TokenStorage {
  const items = new Map<string, string>();
  return {
    getItem: (key) => items.get(key),
    setItem: (key, value) => items.set(key, value),
    removeItem: (key) => items.delete(key),
  };
}
