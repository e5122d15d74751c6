import type { Command } from "commander";
import type { Ports } from "../../application/ports/ports.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import { type Caller, operator } from "../../domain/caller.ts";
import type { Settings } from "../settings/settings.ts";
import { type Output, print } from "./output.ts";

export const CLI: Caller = operator("cli");

/** The stores, opened for the length of one command. */
export interface Workplace {
  ports: Ports;
  settings: Settings;
  /** Migrates, makes the first signing key, and gives the schema version. */
  migrate(): Promise<number>;
  openImports(): Promise<UserImports>;
  close(): Promise<void>;
}

/** What the entry point lends the CLI. */
export interface Host {
  open(): Promise<Workplace>;
  serve(): Promise<void>;
}

/** Runs a command's work on open stores and prints its result, as JSON if `--json` was given. */
export type Run = (work: (workplace: Workplace) => Promise<Output | undefined>) => Promise<void>;

export function runner(program: Command, host: Host): Run {
  return async (work) => {
    const workplace = await host.open();
    try {
      const output = await work(workplace);
      if (output) print(output, { json: program.opts().json === true });
    } finally {
      await workplace.close();
    }
  };
}
