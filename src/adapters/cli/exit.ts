import { escapeControls } from "../../domain/text.ts";
import { describeError } from "../log/logger.ts";

/** A line for the operator, on standard error, where it spoils no script's input. */
export function tell(line: string): void {
  console.error(`baton: ${escapeControls(line)}`);
}

/** Runs a command as the whole process: a failure is told in plain lines, never as a stack trace. */
export async function runAndExit(command: () => Promise<unknown>): Promise<never> {
  try {
    await command();
  } catch (error) {
    describeError(error).split("\n").forEach(tell);
    Deno.exit(1);
  }
  Deno.exit();
}
