import { BatonError, invalidRequest } from "./errors.ts";

export interface PageRequest {
  /** The `nextCursor` of the page before. */
  cursor?: string;
  limit: number;
}

export interface Page<Item> {
  items: Item[];
  nextCursor: string | null;
}

/** `found` was read with a limit one higher, which shows whether another page follows. */
export function pageOf<Item>(found: Item[], limit: number, cursorOf: (item: Item) => string): Page<Item> {
  const items = found.slice(0, limit);
  return { items, nextCursor: found.length > limit ? cursorOf(items[limit - 1]) : null };
}

export function badCursor(): BatonError {
  return invalidRequest([{ field: "cursor", message: "must be the nextCursor of an earlier page" }]);
}
