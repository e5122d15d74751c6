import type { Reading } from "./cell.ts";

export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;
export type DateOrder = typeof DATE_ORDERS[number];

export interface DateRules {
  order?: DateOrder;
  /** For times that name no zone. */
  timeZone?: string;
}

type Day = [year: number, month: number, day: number];

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30);
const [EARLIEST, LATEST] = [Date.UTC(1900, 0), Date.UTC(9999, 0)];
const MONTHS = "january february march april may june july august september october november december".split(" ");

const UNREADABLE = {
  problem: "is not a date that Baton can read; write it like 2024-03-25T14:30:00Z, or --ignore its column",
};
const TIME =
  /(?:t|,? (?:at )?)(?:(오전|오후) )?(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?: ?([ap])\.?m\.?)? ?(z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?$/;

/** Milliseconds since the epoch. `Date.parse` is no help: it guesses, and uses the machine's time zone. */
export function readDate(written: string, rules: DateRules): Reading<number> {
  const text = written.normalize("NFKC").trim().toLowerCase().replace(/\s{2,}|[^\S ]/g, " ");
  const reading = text.length > 64 ? UNREADABLE : readCount(text, rules) ?? readCalendar(text, rules);
  return "value" in reading && !(reading.value >= EARLIEST && reading.value < LATEST) ? UNREADABLE : reading;
}

/** Since 1973, counts of days, of seconds and of milliseconds have had different lengths. */
function readCount(text: string, rules: DateRules): Reading<number> | undefined {
  if (/^\d{12,13}$/.test(text)) return { value: Number(text) };
  if (/^\d{9,10}(\.\d+)?$/.test(text)) return { value: Math.round(Number(text) * 1000) };
  if (/^\d{5}(\.\d+)?$/.test(text)) {
    const local = inZone(SPREADSHEET_EPOCH + Math.round(Number(text) * DAY_MS / 1000) * 1000, rules);
    return { ...local, note: "was read as a spreadsheet's count of days since 1900" };
  }
}

function readCalendar(text: string, rules: DateRules): Reading<number> {
  const time = TIME.exec(text);
  const reading = readDay(text.slice(0, time?.index), rules.order);
  if ("problem" in reading) return reading;
  const [year, month, day] = reading.value;
  const midnight = new Date(Date.UTC(year, month - 1, day));
  if (year < 1900 || midnight.getUTCMonth() !== month - 1 || midnight.getUTCDate() !== day) return UNREADABLE;
  if (!time) return inZone(midnight.getTime(), rules);

  const [, koreanHalf, hour, minute, second = "0", fraction = "", latinHalf, utc, sign, ...offset] = time;
  const half = koreanHalf ?? latinHalf;
  const [offsetHours, offsetMinutes] = [Number(offset[0] ?? 0), Number(offset[1] ?? 0)];
  if (+hour > (half ? 12 : 23) || +minute > 59 || +second > 59 || offsetHours > 14 || offsetMinutes > 59) {
    return UNREADABLE;
  }
  const hours = half ? +hour % 12 + (half === "p" || half === "오후" ? 12 : 0) : +hour;
  const wall = midnight.setUTCHours(hours, +minute, +second, +fraction.padEnd(3, "0").slice(0, 3));
  if (!utc && !sign) return inZone(wall, rules);
  return { value: wall - (sign === "-" ? -1 : 1) * (offsetHours * 60 + offsetMinutes) * MINUTE_MS };
}

function readDay(text: string, order: DateOrder | undefined): Reading<Day> {
  // By far the most common spelling, and the rest of this is slow a million times over.
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return { value: [+text.slice(0, 4), +text.slice(5, 7), +text.slice(8)] };
  const parts = text.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /, "").replace(/(?<=\d)(st|nd|rd|th)\b/, "")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3").split(/[ ,./\-년월일年月日]+/).filter(Boolean);
  const named = parts.findIndex((part) => part.length >= 3 && MONTHS.some((month) => month.startsWith(part)));
  if (named >= 0) parts[named] = String(MONTHS.findIndex((month) => month.startsWith(parts[named])) + 1);
  if (parts.length !== 3 || !parts.every((part) => /^(\d\d?|\d{4})$/.test(part))) return UNREADABLE;

  const [a, b, c] = parts.map(Number);
  const chosen = parts[0].length === 4 ? "ymd" : ["mdy", "dmy"][named] ?? order ?? evidentOrder(a, b, c);
  if (!chosen) {
    const flags = c < 100 ? "dmy, mdy or ymd" : "dmy or --date-order mdy";
    return { problem: `could have the day or the month first; add --date-order ${flags}` };
  }
  const [year, month, day] = chosen === "ymd" ? [a, b, c] : chosen === "dmy" ? [c, b, a] : [c, a, b];
  if (month > 12 && chosen === order) return { problem: `does not fit --date-order ${order}` };
  // The POSIX reading of a two-digit year.
  return { value: [year < 69 ? year + 2000 : year < 100 ? year + 1900 : year, month, day] };
}

function evidentOrder(first: number, second: number, third: number): DateOrder | undefined {
  if (second > 12) return "mdy";
  // With a short year, 24/03/05 could start with it.
  if (third >= 100 && (first > 12 || first === second)) return "dmy";
}

function inZone(wallMs: number, { timeZone }: DateRules): { value: number; note?: string } {
  if (!timeZone) return { value: wallMs, note: "names no time zone and was read as UTC (see --time-zone)" };
  const wall = Temporal.Instant.fromEpochMilliseconds(wallMs).toZonedDateTimeISO("UTC").toPlainDateTime();
  return { value: wall.toZonedDateTime(timeZone).epochMilliseconds };
}
