import { type Command, CommanderError } from "commander";
import { UsageError } from "./failure.ts";
import { printFailure } from "./output.ts";
import { watchRepeats } from "./repeated_flags.ts";

const VERSION_FLAGS = ["-V", "--version"];

/** Runs the command that `args` name. With `--json`, a failure is printed as JSON before it is thrown. */
export async function runCommandLine(program: Command, args: string[], version: string): Promise<void> {
  const words = args.includes("--") ? args.slice(0, args.indexOf("--")) : args;
  const command = words.reduce((parent, word) => parent.commands.find((one) => one.name() === word) ?? parent, program);
  if (offersVersion(command, words)) program.version(version);
  if (command.registeredArguments.length > 0) command.addHelpText("after", `\n${dashAdvice(command)}`);
  watchRepeats(command);
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (thrown) {
    if (thrown instanceof CommanderError && thrown.exitCode === 0) return;
    const error = thrown instanceof CommanderError ? new UsageError(usageMessage(thrown, command, words)) : thrown;
    if (words.includes("--json")) printFailure(error);
    throw error;
  }
}

/**
 * Commander finds the program's flags anywhere, and reads `-Victor` as `-V -ictor`. Anyone can sign up under such a
 * name, so the flag does not exist where a name could stand.
 */
function offersVersion(command: Command, words: string[]): boolean {
  const at = words.findIndex((word) => VERSION_FLAGS.includes(word));
  if (command.commands.length > 0) return true;
  if (at === -1) return false;
  if (at < words.indexOf(command.name())) return true;
  const isValue = command.options.some(({ long, required }) => required && long === words[at - 1]);
  return command.registeredArguments.every(({ required }) => !required) && !isValue;
}

function usageMessage({ code, message }: CommanderError, command: Command, words: string[]): string {
  if (code === "commander.help") return `Name a command. See: ${pathOf(command)} --help`;
  const text = message.replace(/^error: /, "").replaceAll("\n", " ");
  if (code === "commander.optionMissingArgument" && words.includes("--json")) {
    return `${text}. Join a value that starts with - to its option with =`;
  }
  const mayBeName = code === "commander.unknownOption" ||
    (code === "commander.missingArgument" && words.some((word) => word.startsWith("-")));
  return mayBeName && command.registeredArguments.length > 0 ? `${text}. ${dashAdvice(command)}` : text;
}

function dashAdvice(command: Command): string {
  const names = command.registeredArguments.map((argument, index) =>
    index > 0 && !argument.required ? `[${argument.name().toUpperCase()}]` : argument.name().toUpperCase()
  );
  return `If an argument starts with -, put options first and then --, as in: ${pathOf(command)} -- ${names.join(" ")}`;
}

function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}` : command.name();
}
