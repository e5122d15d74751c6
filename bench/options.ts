import { Argument, Command, InvalidArgumentError } from "commander";
import type { Timing } from "./harness/rounds.ts";

export interface Options extends Timing {
  soakSeconds: number;
  /** The larger population of `scale`, whose smaller is a tenth of it, and the users of `userList`. */
  sessions: number;
  /** Another checkout of Baton, for `compare`. */
  against?: string;
}

/** Without names, every scenario is chosen. */
export function parseOptions(args: string[], scenarios: string[]): { chosen: string[]; options: Options } {
  const command = new Command("deno task bench")
    .addArgument(new Argument("[scenarios...]", "what to run; by default, all").choices(scenarios))
    .option("--seconds <n>", "length of a round", between(1, 30), 3)
    .option("--rounds <n>", "rounds for each contender", between(1, 25), 5)
    .option("--soak-seconds <n>", "length of the soak", between(4, 3600), 600)
    .option("--sessions <n>", "the population of scale-* and user-list", between(20_000, 3_000_000), 1_000_000)
    .option("--against <folder>", "another checkout of Baton, with its packages installed, for compare")
    .parse(args, { from: "user" });
  const options = command.opts<Options>();
  const all = scenarios.filter((name) => name !== "compare" || options.against);
  return { chosen: command.args.length > 0 ? command.args : all, options };
}

function between(min: number, max: number): (text: string) => number {
  return (text) => {
    const value = Number(text);
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}
