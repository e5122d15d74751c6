import { type Command, InvalidArgumentError } from "commander";
import type { PageRequest } from "../../domain/page.ts";
import { decodeCursor } from "../json/cursor.ts";

export function withPaging(command: Command): Command {
  return command
    .option("--limit <count>", "rows on a page, up to 1000", parseLimit, 50)
    .option("--cursor <cursor>", "where the page before ended");
}

export function pageRequest({ limit, cursor }: PageRequest): PageRequest {
  return { limit, cursor: decodeCursor(cursor) };
}

/** For an option that may be repeated, or given a comma-separated list. */
export function collectList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim()).filter(Boolean)];
}

function parseLimit(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= 1000) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 1000.");
}
