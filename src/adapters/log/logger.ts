import { escapeControls } from "../../domain/text.ts";

export const LOG_LEVELS = ["debug", "info", "warn", "error", "off"] as const;
export type LogLevel = typeof LOG_LEVELS[number];

type Fields = Record<string, string | number | boolean | null | undefined>;

export interface Logger {
  enabled(level: LogLevel): boolean;
  log(level: Exclude<LogLevel, "off">, message: string, fields?: Fields): void;
}

export interface LoggerOptions {
  level: LogLevel;
  /** Lines for people instead of JSON. */
  pretty: boolean;
  write(line: string): void;
}

export function createLogger({ level: threshold, pretty, write }: LoggerOptions): Logger {
  const shown = new Set(LOG_LEVELS.slice(LOG_LEVELS.indexOf(threshold)));
  const enabled = (level: LogLevel): boolean => shown.has(level);
  return {
    enabled,
    log(level, message, fields = {}) {
      if (!enabled(level)) return;
      const time = new Date().toISOString();
      const line = pretty
        ? `${time.slice(11, 19)} ${level.toUpperCase().padEnd(5)} ${message}${prettyFields(fields)}`
        : JSON.stringify({ time, level, message, ...fields });
      write(escapeControls(line));
    },
  };
}

/** The messages along the chain of causes. Nothing else: drivers hang query parameters on their errors. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const cause = error instanceof AggregateError ? error.errors[0] : error.cause;
  const message = error.message || error.name;
  return cause === undefined ? message : `${message} (${describeError(cause)})`;
}

function prettyFields(fields: Fields): string {
  return Object.entries(fields).filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => ` ${name}=${/[\s"]/.test(String(value)) ? JSON.stringify(value) : value}`).join("");
}
