import type { Language } from "../../domain/language.ts";
import type { Worded } from "./catalogue.ts";
import type en from "./en.ts";

/** The texts of one language. A feature's own are there too, and it has a function that gives them their type. */
export type Text = Worded<typeof en> & { readonly language: Language };

export type Notice = keyof Text["notices"];

const UNITS = [["day", 86_400_000], ["hour", 3600_000], ["minute", 60_000], ["second", 1000]] as const;

/** In the largest unit that is exact, such as "24 minutes". */
export function spellDuration(
  { language }: Text,
  durationMs: number,
  units: readonly typeof UNITS[number][] = UNITS,
): string {
  const [unit, lengthMs] = units.find(([, lengthMs]) => durationMs % lengthMs === 0) ?? UNITS[3];
  return new Intl.NumberFormat(language, { style: "unit", unit, unitDisplay: "long" }).format(
    Math.floor(durationMs / lengthMs),
  );
}

/** Nothing, if there are none. */
export function spellKeys(text: Text, names: readonly string[] = []): string | undefined {
  return names.length > 0 ? text.keysRemain({ names: names.map((name) => `“${name}”`).join(", ") }) : undefined;
}

/** Rounded up to minutes or hours. */
export function spellWait(text: Text, waitMs: number): string {
  const stepMs = waitMs > 90 * 60_000 ? 3600_000 : 60_000;
  return spellDuration(text, Math.max(1, Math.ceil(waitMs / stepMs)) * stepMs, UNITS.slice(1));
}
