const LOOPBACK = /^(127(\.\d+){3}|\[::1\]|(.+\.)?localhost)$/;

export function isLoopback({ hostname }: URL): boolean {
  return LOOPBACK.test(hostname);
}

/** Keeps the URI's own query exactly as it was registered. After a `#`, it is the query of a hash router's path. */
export function withParameters(uri: string, parameters: Record<string, string | undefined>): string {
  const query = Object.entries(parameters).filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${encodeURIComponent(value ?? "")}`).join("&");
  return query ? `${uri}${uri.slice(uri.indexOf("#") + 1).includes("?") ? "&" : "?"}${query}` : uri;
}
