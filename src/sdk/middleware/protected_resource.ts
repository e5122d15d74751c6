import type { Resource } from "../../domain/resource.ts";

export interface ResourceOptions {
  /** Its key in BATON_RESOURCES, which is also the `audience` to demand. */
  resource: string;
}

/** The URL of the metadata of the resource for which each user was let in. */
export const RESOURCE_OF: WeakMap<object, string | undefined> = new WeakMap();

/** RFC 9728 section 3.2. Any origin may read it, since some clients run in a browser. */
export function resourceMetadata(
  resource: string,
  { issuer, known }: { issuer: string; known: Resource | undefined },
): Response {
  const metadata = {
    resource,
    authorization_servers: [issuer],
    bearer_methods_supported: ["header"],
    resource_name: known?.name,
    scopes_supported: known?.scopes.length ? known.scopes : undefined,
  };
  return Response.json(metadata, {
    headers: {
      "Access-Control-Allow-Origin": "*",
      "Access-Control-Allow-Headers": "*",
      "Cache-Control": "public, max-age=300",
    },
  });
}

/** Section 5.1: a refusal says where to learn how to get a token, and which scopes that needs. */
export function pointingTo(metadataUrl: string | undefined, refusal: Response, scope?: string): Response {
  if (!metadataUrl || !refusal.headers.has("WWW-Authenticate")) return refusal;
  if (scope) refusal.headers.append("WWW-Authenticate", `scope="${scope.replace(/[^ !#-[\]-~]/g, "")}"`);
  refusal.headers.append("WWW-Authenticate", `resource_metadata="${metadataUrl}"`);
  return refusal;
}
