import type { ProofTarget } from "../../jose/dpop.ts";

/** Where the public reaches this request, given the URL at which it reaches the server. A proxy may have cut that path off. */
export function urlUnder(base: string, request: Request): string {
  const { origin, pathname } = new URL(base);
  const [prefix, path] = [pathname.replace(/\/$/, ""), new URL(request.url).pathname];
  return origin + (`${path}/`.startsWith(`${prefix}/`) ? "" : prefix) + path;
}

/** For one of Baton's own routes. */
export function ownTarget(issuer: string, request: Request): ProofTarget {
  // Under an issuer such as /oauth, a path does not show whether the prefix has been cut off.
  return {
    method: request.method,
    urls: [...new Set([urlUnder(issuer, request), issuer + new URL(request.url).pathname])],
  };
}
