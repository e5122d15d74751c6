/** Runs `work` until it has succeeded once. Concurrent callers share an attempt, and a failed one is forgotten. */
export function untilSuccess<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let attempt: Promise<Result> | undefined;
  return () =>
    attempt ??= work().catch((error: unknown) => {
      attempt = undefined;
      throw error;
    });
}
