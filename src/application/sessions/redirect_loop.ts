import type { Needs } from "../ports/ports.ts";

const WINDOW_MS = 10_000;

/**
 * Counts a redirect that only makes sense if the browser then brings its cookies, and tells whether it is one too many.
 * The count is kept here, since such a browser carries nothing and the URL has to stay the one that was asked for.
 */
export async function isRedirectLoop(
  { throttles, crypto }: Needs<"throttles" | "crypto">,
  { sessionId, target, limit }: { sessionId: string; target: string; limit: number },
): Promise<boolean> {
  const key = crypto.digest(`redirect ${limit} ${sessionId} ${target}`);
  // With no count, the redirect goes ahead: it may carry a pair that has already been issued.
  return await throttles.take({ key, limit, windowMs: WINDOW_MS }).catch(() => null) !== null;
}
