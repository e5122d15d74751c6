const UNIT_MS: Record<string, number> = { ms: 1, s: 1000, m: 60_000, h: 3600_000, d: 86_400_000 };

/** Of `900`, which is seconds, or of `250ms`, `15m`, `12h` or `30d`. NaN for any other text. */
export function toMilliseconds(text: string): number {
  const match = /^(\d+)\s*(ms|s|m|h|d)?$/.exec(text);
  return match ? Number(match[1]) * UNIT_MS[match[2] ?? "s"] : NaN;
}
