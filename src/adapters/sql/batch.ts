import { setImmediate } from "node:timers";
import DataLoader from "dataloader";

/**
 * Turns the calls of one turn of the event loop into one, which gives their results in order. Nothing is cached, and it
 * starts after every call that it answers, so a read is as current as a query of one's own.
 */
export function batched<Input, Result>(
  runAll: (inputs: readonly Input[]) => Promise<Result[]>,
): (input: Input) => Promise<Result> {
  const loader = new DataLoader(runAll, {
    cache: false,
    maxBatchSize: 500,
    batchScheduleFn: (dispatch) => setImmediate(dispatch),
  });
  return (input) => loader.load(input);
}

export function batchById<Item extends { id: string }>(
  findAll: (ids: readonly string[]) => Promise<Item[]>,
): (id: string) => Promise<Item | null> {
  return batched(async (ids) => {
    const byId = new Map((await findAll(ids)).map((item) => [item.id, item]));
    return ids.map((id) => byId.get(id) ?? null);
  });
}
