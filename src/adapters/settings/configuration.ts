import { SetupError } from "../../domain/errors.ts";
import type { SettingOptions } from "./options.ts";
import { type Environment, readSettings, type Settings } from "./settings.ts";
import { unknownNameWarnings } from "./unknown_names.ts";

export interface Configuration {
  settings: Settings;
  /** About variables that look like settings and are none. */
  warnings: string[];
}

/** A refusal carries the warnings too: a misspelt name is the likely reason why a required setting is missing. */
export async function readConfiguration(environment: Environment, options?: SettingOptions): Promise<Configuration> {
  const warnings = await unknownNameWarnings(environment);
  try {
    return { settings: readSettings(environment, options), warnings };
  } catch (error) {
    throw error instanceof SetupError ? new SetupError([error.message, ...warnings].join("\n")) : error;
  }
}
