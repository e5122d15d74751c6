import type { Standing } from "./rounds.ts";

export interface Verdict {
  measure: string;
  result: string;
  target: string;
  met: boolean;
}

export interface Report {
  title: string;
  method: string;
  tables: string[];
  verdicts: Verdict[];
}

export const MEGABYTE = 1e6;

export function figure(value: number): string {
  return value.toLocaleString("en-US", value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

export function megabytes(bytes: number): string {
  return `${figure(bytes / MEGABYTE)} MB`;
}

export function table(heads: string[], rows: string[][]): string {
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** Ratios are of throughput, to that of `reference`. */
export function standingsTable(standings: Standing[], reference?: Standing): string {
  return table(
    ["", "Requests/s", "Slowest to fastest round", "p99", "Memory", "Server CPU", ...reference ? ["Ratio"] : []],
    standings.map(({ name, perSecond, samples, p99Ms, memoryBytes, cpuShare }) => {
      const rates = samples.map((sample) => sample.perSecond);
      return [
        name,
        figure(perSecond),
        `${figure(Math.min(...rates))} to ${figure(Math.max(...rates))}`,
        `${figure(p99Ms)} ms`,
        megabytes(memoryBytes),
        `${Math.round(cpuShare * 100)}%`,
        ...reference ? [`${figure(perSecond / reference.perSecond)}×`] : [],
      ];
    }),
  );
}

export function ratioAtLeast(target: number, subject: Standing, reference: Standing): Verdict {
  const ratio = subject.perSecond / reference.perSecond;
  return {
    measure: `${subject.name} against ${reference.name}`,
    result: `${figure(ratio)}×`,
    target: `at least ${target}×`,
    met: ratio >= target,
  };
}

export function under(target: number, measure: string, { value, unit }: { value: number; unit: string }): Verdict {
  return { measure, result: `${figure(value)} ${unit}`, target: `under ${target} ${unit}`, met: value < target };
}

export function verdictsTable(verdicts: Verdict[]): string {
  return table(
    ["Measure", "Result", "Target", "Verdict"],
    verdicts.map(({ measure, result, target, met }) => [measure, result, target, met ? "met" : "**missed**"]),
  );
}

export function formatReport({ title, method, tables, verdicts }: Report): string {
  return [`## ${title}`, method, ...tables, verdictsTable(verdicts)].join("\n\n");
}
