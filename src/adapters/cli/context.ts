import type { Command } from "commander";
import type { Ports } from "../../application/ports/ports.ts";
import type { User } from "../../domain/accounts/user.ts";
import { type AdminCaller, operator } from "../../domain/caller.ts";
import type { Settings } from "../settings/settings.ts";
import type { Texts } from "../texts/texts.ts";
import { type Output, print } from "./output.ts";

export const CLI: AdminCaller = operator("cli");

/** The stores, opened for the length of one command. */
export interface CommandContext<Own = unknown> {
  ports: Ports & Own;
  settings: Settings;
  /** Migrates, makes the first signing key, and gives the schema version. */
  migrate(): Promise<number>;
  close(): Promise<void>;
}

export interface Intent {
  /** Without it, a store that does not exist is not made, and reads as empty. */
  createsStore?: boolean;
}

/** What the entry point lends the CLI. */
export interface Host {
  open(intent: Intent): Promise<CommandContext>;
  settings(): Promise<Settings>;
  serve(): Promise<void>;
  texts(settings: Settings): Texts;
  auditTypes: string[];
}

/** Runs a command's work on open stores and prints its result, as JSON if `--json` was given. */
export type Run<Own = unknown> = (
  work: (context: CommandContext<Own>) => Promise<Output | undefined>,
  intent?: Intent,
) => Promise<void>;

/** Where a feature adds its commands. `Own` is its ports. */
export interface Cli<Own = unknown> {
  program: Command;
  /** `baton user` */
  user: Command;
  run: Run<Own>;
  host: Host;
  /** Adds members and lines to what `baton session list` prints. */
  listWithSessions(list: (ports: Ports & Own, user: User) => Promise<Output & { json: object }>): void;
}

export interface FeatureCommands<Own = unknown> {
  addCommands(cli: Cli<Own>): void;
}

export function runner(program: Command, host: Host): Run {
  return async (work, intent = {}) => {
    const context = await host.open(intent);
    try {
      const output = await work(context);
      if (output) print(output, { json: program.opts().json === true });
    } finally {
      await context.close();
    }
  };
}
