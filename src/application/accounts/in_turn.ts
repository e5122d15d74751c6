import { hasCode } from "../../domain/errors.ts";

/** For each store, the latest write that is waiting or under way on each record. */
const LATEST = new WeakMap<object, Map<string, Promise<unknown>>>();

/**
 * Has this instance's writes to one record take turns. Racing, all but one would lose each round of compare-and-swap,
 * and their number would be squared. If the store fails one, those behind it fail too, and do not each wait it out.
 */
export function inTurn<Result>(
  store: object,
  id: string,
  write: (hasWaited: boolean) => Promise<Result>,
): Promise<Result> {
  const latest = LATEST.get(store) ?? new Map<string, Promise<unknown>>();
  const before = latest.get(id);
  const turn: Promise<Result> = (before
    ? before.then(
      () => write(true),
      (error: unknown) => hasCode(error, "unavailable") ? Promise.reject(error) : write(true),
    )
    : write(false)).finally(() => latest.get(id) === turn && latest.delete(id));
  LATEST.set(store, latest.set(id, turn));
  return turn;
}
