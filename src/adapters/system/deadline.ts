/** How long a store may take over one call. It leaves time to answer the request within 3 s. */
export const STORE_DEADLINE_MS = 2000;

export class DeadlineError extends Error {
  override readonly name = "DeadlineError";
}

/** Stops waiting; it cannot stop the work, which may still take effect. */
export function withDeadline<Result>(work: Promise<Result>, deadlineMs = STORE_DEADLINE_MS): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new DeadlineError(`no answer within ${deadlineMs} ms`)), deadlineMs);
    work.then((result) => {
      clearTimeout(timer);
      resolve(result);
    }, (error: unknown) => {
      clearTimeout(timer);
      reject(error);
    });
  });
}
