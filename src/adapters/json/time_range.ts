import { invalidRequest } from "../../domain/errors.ts";

const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+ -]\d\d:\d\d)?)?$/;

/** Both ends count, so a date alone is its whole day. A time with no zone is in UTC. */
export function withTimes<Filter extends { from?: string; to?: string }>(
  { from, to, ...rest }: Filter,
): Omit<Filter, "from" | "to"> & { from?: number; to?: number } {
  const range = { from: parse("from", from, "00:00"), to: parse("to", to, "23:59:59.999") };
  if ((range.from ?? 0) > (range.to ?? Infinity)) {
    throw invalidRequest([{ field: "from", message: "must not be after to" }]);
  }
  return { ...rest, ...range };
}

function parse(field: string, text: string | undefined, timeOfDay: string): number | undefined {
  if (!text) return undefined;
  const [, date = "", time = timeOfDay, zone = "Z"] = TIME.exec(text.trim()) ?? [];
  // A query turns an unescaped + into a space.
  const parsed = Date.parse(`${date}T${time}${zone.replace(" ", "+")}`);
  if (date && !Number.isNaN(parsed) && new Date(date).toISOString().startsWith(date)) return parsed;
  throw invalidRequest([{ field, message: "must be a date or a time, such as 2026-01-31 or 2026-01-31T09:00:00Z" }]);
}
