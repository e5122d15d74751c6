import type { Command } from "commander";
import type { Ports } from "../../application/ports/ports.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import { type Caller, operator } from "../../domain/caller.ts";
import type { Settings } from "../settings/settings.ts";
import { type Output, print } from "./output.ts";

export const CLI: Caller = operator("cli");

/** The stores, opened for the length of one command. */
export interface CommandContext {
  ports: Ports;
  settings: Settings;
  /** Migrates, makes the first signing key, and gives the schema version. */
  migrate(): Promise<number>;
  openImports(): Promise<UserImports>;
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
}

/** Runs a command's work on open stores and prints its result, as JSON if `--json` was given. */
export type Run = (work: (context: CommandContext) => Promise<Output | undefined>, intent?: Intent) => Promise<void>;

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
