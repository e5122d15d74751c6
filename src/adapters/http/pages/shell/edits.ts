// A form carries a digest of each value that it was filled with. So it can write only what was edited, and tell when
// someone else has changed that very value meanwhile.
import type { Needs } from "../../../../application/ports/ports.ts";
import type { AdminCaller } from "../../../../domain/caller.ts";
import { BatonError, hasCode } from "../../../../domain/errors.ts";
import type { FormErrors } from "./problems.ts";
import type { Visit } from "./visit.ts";

type Digester = Needs<"crypto">;

export interface Edits<Values> {
  /** What was typed, in the fields that were edited. */
  edited: Partial<Values>;
  /** Those of them that someone else has set to a third value. */
  clashes: (keyof Values & string)[];
}

/** For the form's hidden field `shown`. */
export function digestsOf({ crypto }: Digester, values: object): string {
  return Object.values(values).map((value) => crypto.digest(JSON.stringify(value)).slice(0, 10)).join(".");
}

/** A form that does not say what it showed counts as having shown `current`. */
export function editsOf<Values extends object>(
  ports: Digester,
  { shown, typed, current }: { shown: string | undefined; typed: Values; current: Values },
): Edits<Values> {
  const names = Object.keys(current) as (keyof Values & string)[];
  const [now, given] = [current, typed].map((values) => digestsOf(ports, names.map((name) => values[name])).split("."));
  const was = shown?.split(".").length === names.length ? shown.split(".") : now;
  const edited = names.filter((_, index) => given[index] !== was[index] && given[index] !== now[index]);
  return {
    edited: Object.fromEntries(edited.map((name) => [name, typed[name]])) as Partial<Values>,
    clashes: names.filter((name, index) => edited.includes(name) && now[index] !== was[index]),
  };
}

/**
 * Writes the edits on the condition that what they were judged against still stands, and otherwise judges them again.
 * Fails with `changed_meanwhile` for a clash.
 */
export async function saveEdits<Values, Result>(
  caller: AdminCaller,
  judge: () => Promise<Edits<Values> & { tag: string; write(caller: AdminCaller): Promise<Result> }>,
): Promise<Result> {
  while (true) {
    const { clashes, tag, write } = await judge();
    if (clashes.length > 0) throw new BatonError("changed_meanwhile", `Changed meanwhile: ${clashes.join(", ")}.`);
    try {
      return await write({ ...caller, ifMatch: tag });
    } catch (error) {
      if (!hasCode(error, "changed_meanwhile")) throw error;
    }
  }
}

/** Adds to a form's errors what each clashing field now holds. */
export function withClashes<Values>(
  { text }: Visit,
  errors: FormErrors | undefined,
  { clashes, describe }: Pick<Edits<Values>, "clashes"> & { describe(name: keyof Values): string },
): FormErrors | undefined {
  if (clashes.length === 0) return errors;
  const notes = clashes.map((name) => [name, text.problems.clash({ value: describe(name) || text.empty })]);
  return { ...Object.fromEntries(notes), form: text.problems.changed_meanwhile, ...errors };
}
