import type { Origins } from "../../guard/origins.ts";

/** Where to go after a login, if it is on this site or an allowed origin. Judged as a browser would parse it. */
export function safeReturnTo(wanted: string | undefined, request: Request, origins: Origins): string | undefined {
  if (!wanted || !URL.canParse(wanted, request.url)) return undefined;
  const target = new URL(wanted, request.url);
  if (!/^https?:$/.test(target.protocol) || target.username || target.password) return undefined;
  if (target.origin !== new URL(request.url).origin) return origins.allows(target.origin) ? target.href : undefined;
  // Relative, because a proxy may be showing this site under another name. "/.//host" parses to the path "//host".
  return target.pathname.startsWith("//") ? undefined : target.pathname + target.search + target.hash;
}
