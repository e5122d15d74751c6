/** Each has a sender of its own. */
export type MessageKind = string;

/** A row of the outbox. Times are milliseconds since the epoch. */
export interface Message {
  readonly id: string;
  readonly kind: MessageKind;
  /** Where a kind has several, which one it is for. Each has a queue of its own, so that none holds up another. */
  readonly receiver: string;
  /** JSON, encrypted under the server secret. */
  readonly sealedPayload: string;
  readonly createdAt: number;
  /** Null once it has been given up. */
  readonly dueAt: number | null;
  /** Counts the one under way. */
  readonly tries: number;
  readonly lastError: string | null;
}

export const RETRY_FOR_MS = 3 * 86_400_000;
/** How long after its making a message that was given up can still be seen and sent again. */
export const KEEP_FAILED_MS = 14 * 86_400_000;

/** Trying again cannot help: the receiver has refused this very message. */
export class Undeliverable extends Error {
  override readonly name = "Undeliverable";
}

/** The receiver has asked not to be tried again before `notBefore`. */
export class Postponed extends Error {
  override readonly name = "Postponed";
  readonly notBefore: number;

  constructor(message: string, notBefore: number) {
    super(message);
    this.notBefore = notBefore;
  }
}

/** After 2 s, then three times as long each time up to an hour. Null once the three days are over. */
export function nextTry({ createdAt, tries }: Message, now: number): number | null {
  return now - createdAt < RETRY_FOR_MS ? now + Math.min(2000 * 3 ** (tries - 1), 3600_000) : null;
}
