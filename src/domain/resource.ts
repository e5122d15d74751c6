/** An API or MCP server that apps can be granted access to (RFC 8707). */
export interface Resource {
  /** As the operator has written it, which is the `aud` of its tokens. */
  readonly url: string;
  readonly name: string;
  readonly scopes: readonly string[];
  /** To apps that nobody registered. */
  readonly open: boolean;
}

/** Clients that parse a URL add a slash after its host, and some drop one after its path. */
export function isSameResource(one: string, other: string): boolean {
  const plain = (text: string): string => URL.parse(text)?.href.replace(/\/$/, "") ?? text;
  return plain(one) === plain(other);
}

/** RFC 9728 section 3.1. */
export function metadataUrlOf(resource: string): URL {
  const { origin, pathname, search } = new URL(resource);
  return new URL(`${origin}/.well-known/oauth-protected-resource${pathname.replace(/\/$/, "")}${search}`);
}
