import { isDeepStrictEqual } from "node:util";
import type { Command, Option } from "commander";
import { tell } from "./exit.ts";
import { UsageError } from "./failure.ts";

const STRICT = new WeakSet<Command | Option>();

/** A repeat is refused here. Elsewhere the last value has always counted, and scripts may rely on that. */
export function strict<Part extends Command | Option>(part: Part): Part {
  STRICT.add(part);
  return part;
}

/** Says so before the command runs, if a flag that takes one value was given several. */
export function watchRepeats(command: Command): void {
  const given = new Map<string, { option: Option; text?: string }[]>();
  for (const option of command.options) {
    command.on(`option:${option.name()}`, (text?: string) => {
      given.set(option.attributeName(), [...given.get(option.attributeName()) ?? [], { option, text }]);
    });
  }
  command.hook("preAction", () => {
    for (const [name, uses] of given) {
      const { option, text } = uses[uses.length - 1];
      if (uses.every((use) => use.option === option && use.text === text)) continue;
      // A flag that collects its values ends up with more than the last gives alone.
      const alone = option.parseArg?.(text ?? "", undefined);
      if (option.parseArg && !isDeepStrictEqual(alone, command.getOptionValue(name))) continue;
      const flags = [...new Set(uses.map((use) => use.option.long))].join(" or ");
      if (STRICT.has(command) || STRICT.has(option)) throw new UsageError(`${flags} may be given only once.`);
      tell(`${flags} was given more than once, and only the last counts.`);
    }
  });
}
