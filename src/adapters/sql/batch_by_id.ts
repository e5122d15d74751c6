import { setImmediate } from "node:timers";
import DataLoader from "dataloader";

/**
 * Turns the reads of one turn of the event loop into one query. Nothing is cached, and the query starts after every
 * call that it answers, so it is as current as a query of one's own.
 */
export function batchById<Item extends { id: string }>(
  findAll: (ids: readonly string[]) => Promise<Item[]>,
): (id: string) => Promise<Item | null> {
  const loader = new DataLoader<string, Item | null>(async (ids) => {
    const byId = new Map((await findAll(ids)).map((item) => [item.id, item]));
    return ids.map((id) => byId.get(id) ?? null);
  }, { cache: false, maxBatchSize: 500, batchScheduleFn: (dispatch) => setImmediate(dispatch) });
  return (id) => loader.load(id);
}
