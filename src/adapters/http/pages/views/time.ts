import type { Visit } from "../shell/visit.ts";

// The server does not know the reader's time zone, so times are relative or say that they are UTC.

const UNITS = [["day", 86_400_000], ["hour", 3600_000], ["minute", 60_000]] as const;

export function ago(time: number, { now, text }: Visit): string {
  const unit = UNITS.find(([, lengthMs]) => now - time >= lengthMs);
  return unit
    ? new Intl.RelativeTimeFormat(text.language).format(-Math.floor((now - time) / unit[1]), unit[0])
    : text.justNow;
}

export function day(time: number | string, { text }: Visit): string {
  return new Date(time).toLocaleDateString(text.language, { dateStyle: "long", timeZone: "UTC" });
}

export function moment(isoTime: string, { text }: Visit): string {
  return new Date(isoTime).toLocaleString(text.language, { dateStyle: "medium", timeStyle: "long", timeZone: "UTC" });
}
