/** How long a store may take over one call. It leaves time to answer the request within 3 s. */
export const STORE_DEADLINE_MS = 2000;

export class DeadlineError extends Error {
  override readonly name = "DeadlineError";
}

/** Calls that begin this close together share a timer: a timer costs a busy server more than the call's own code. */
const SHARING_MS = 20;

interface Group {
  openedAt: number;
  deadlineMs: number;
  waiting: Set<(error: unknown) => void>;
  timer: ReturnType<typeof setTimeout>;
}

let latest: Group | undefined;

/** Stops waiting, up to 20 ms early. It cannot stop the work, which may still take effect. */
export function withDeadline<Result>(work: Promise<Result>, deadlineMs = STORE_DEADLINE_MS): Promise<Result> {
  return new Promise((resolve, reject) => {
    const { waiting, timer } = groupFor(deadlineMs);
    waiting.add(reject);
    function leave(): void {
      waiting.delete(reject);
      if (waiting.size === 0) clearTimeout(timer);
    }
    work.then(resolve, reject);
    work.then(leave, leave);
  });
}

function groupFor(deadlineMs: number): Group {
  const openedAt = performance.now();
  if (latest?.waiting.size && latest.deadlineMs === deadlineMs && openedAt - latest.openedAt < SHARING_MS) {
    return latest;
  }
  const waiting: Group["waiting"] = new Set();
  const timer = setTimeout(() => {
    for (const reject of waiting) reject(new DeadlineError(`no answer within ${deadlineMs} ms`));
  }, deadlineMs);
  return latest = { openedAt, deadlineMs, waiting, timer };
}
