import type { Context } from "hono";
import { type BatonError, invalidRequest } from "../../../domain/errors.ts";
import type { ProofTarget } from "../../jose/dpop.ts";
import type { Origins } from "../guard/origins.ts";
import { ownTarget } from "../guard/proof_target.ts";

/** Holds Baton's own query where the path and query are the visitor's. */
export const OPTIONS_HEADER = "X-Verify-Options";

/** How a proxy tells /verify about the request that it is holding. */
export interface Forwarding {
  paths: string[];
  /** Baton's own query. */
  query(c: Context): string;
  /** Whether every account of the visitor's method says OPTIONS. */
  isOptions(request: Request): boolean;
  /** The visitor's host, and their path and query. */
  target(c: Context): { host: string | undefined; uri: string | undefined };
}

/** nginx, Caddy and Traefik ask at a fixed URL, and describe the request in headers. */
export const IN_HEADERS: Forwarding = {
  paths: ["/verify"],
  query: queryOf,
  isOptions: ({ headers }) =>
    headers.get("X-Forwarded-Method") === "OPTIONS" && (headers.get("X-Original-Method") ?? "OPTIONS") === "OPTIONS",
  target: ({ req }) => ({ host: req.header("X-Forwarded-Host"), uri: req.header("X-Forwarded-Uri") }),
};

/** Envoy repeats the request with a prefix before its path. */
export const IN_PATH: Forwarding = {
  // Not `/verify/*`, which also matches /verify: a path with two handlers leaves Hono's fast path.
  paths: ["/verify/", "/verify/:path{[^]+}"],
  query(c) {
    const { req } = c;
    // Only other proxies send this header. Their `/verify/?permission=` is a slip that must not let everyone in.
    const field = req.header("X-Forwarded-Uri") &&
      ["permission", "organization"].find((name) => new URLSearchParams(queryOf(c)).has(name));
    if (field) throw invalidRequest([{ field, message: "is read only at /verify, with no slash after it" }]);
    return req.header(OPTIONS_HEADER) ?? "";
  },
  isOptions: ({ method }) => method === "OPTIONS",
  target({ req }) {
    const [, host, uri] = /^\w+:\/\/([^/]+)(?=\/).*?\/verify(\/.*)$/.exec(req.url) ?? [];
    return { host, uri };
  },
};

function queryOf({ req: { url } }: Context): string {
  const start = url.indexOf("?");
  return start < 0 ? "" : url.slice(start + 1);
}

/** A proxy asks with GET whatever the visitor sent. If any of the three may change state, that one counts. */
export function judgedMethod({ method, headers }: Request): string {
  const methods = [method, headers.get("X-Forwarded-Method"), headers.get("X-Original-Method")];
  return methods.find((method) => method !== null && !/^(GET|HEAD|OPTIONS)$/.test(method)) ?? "GET";
}

/** The proxy's word on the host only chooses among the origins that are set. With no word of a request, it is this one. */
export function forwardedTarget(
  c: Context,
  forwarding: Forwarding,
  { issuer, origins }: { issuer: string; origins: readonly string[] },
): ProofTarget {
  const { host, uri } = forwarding.target(c);
  if (!uri?.startsWith("/")) return ownTarget(issuer, c.req.raw);
  const stated = forwarding === IN_HEADERS && (c.req.header("X-Forwarded-Method") ?? c.req.header("X-Original-Method"));
  const authority = host?.split(",")[0].trim().toLowerCase().replace(/:(80|443)$/, "");
  return {
    method: stated || c.req.method,
    urls: origins.filter((origin) => !authority || new URL(origin).host === authority).map((origin) =>
      origin + uri.split("?")[0]
    ),
  };
}

/** The URL that the visitor asked for, in full. A visitor is sent only to the issuer's origin or an allowed one. */
export function askedUrl(c: Context, forwarding: Forwarding, origins: Origins): string | BatonError {
  const { host, uri } = forwarding.target(c);
  // Each proxy in a chain may add its own, and the first is the one that the visitor reached.
  const [scheme, authority] = [c.req.header("X-Forwarded-Proto"), host].map((list) => list?.split(",")[0].trim());
  if (!scheme || !authority || !uri?.startsWith("/")) {
    return invalidRequest([{ field: "X-Forwarded-Proto, -Host and -Uri", message: "are required with redirect=true" }]);
  }
  const site = `${scheme}://${authority}`;
  const origin = URL.canParse(site) ? new URL(site).origin : "";
  if (origins.allows(origin)) return origin + uri;
  return invalidRequest([{ field: "X-Forwarded-Host", message: "must be of the issuer, or in BATON_ALLOWED_ORIGINS" }]);
}
