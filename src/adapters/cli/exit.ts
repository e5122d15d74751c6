import { escapeControls } from "../../domain/text.ts";
import { describeError } from "../log/logger.ts";

/** Runs a command as the whole process: a failure is told in plain lines, never as a stack trace. */
export async function runAndExit(command: () => Promise<unknown>): Promise<never> {
  try {
    await command();
  } catch (error) {
    for (const line of describeError(error).split("\n")) console.error(`baton: ${escapeControls(line)}`);
    Deno.exit(1);
  }
  Deno.exit();
}
