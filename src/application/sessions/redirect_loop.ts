import type { Needs } from "../ports/ports.ts";
import type { Quota } from "../ports/throttle_store.ts";

/**
 * Counts a redirect that only makes sense if the browser then brings its cookies, and tells whether it is one too many.
 * The count is kept here, since such a browser carries nothing and the URL has to stay the one that was asked for.
 */
export async function isRedirectLoop(
  { throttles, crypto }: Needs<"throttles" | "crypto">,
  redirect: string,
  quota: Omit<Quota, "key">,
): Promise<boolean> {
  // With no count, the redirect goes ahead: it may carry a pair that has already been issued.
  return await throttles.take({ ...quota, key: crypto.digest(`redirect ${redirect}`) }).catch(() => null) !== null;
}
