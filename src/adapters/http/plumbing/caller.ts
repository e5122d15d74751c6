import ipaddr from "ipaddr.js";
import { LRUCache } from "lru-cache";
import type { Caller } from "../../../domain/caller.ts";
import type { AddressRange } from "../../settings/parsers.ts";
import { LOCAL_SOCKET } from "./peer.ts";

interface Hop {
  address: string | null;
  trusted: boolean;
}

/** `vouched` is for a peer that has shown the service key, and so is a trusted proxy for this one call. */
export type CallerReader = (
  source: { request: Request; peer: string | undefined },
  options?: { vouched: boolean },
) => Caller;

/**
 * Tells who is calling, believing `X-Forwarded-For` only as far as trusted proxies wrote it. `onUntrusted` hears of the
 * first other peer that sends one.
 */
export function callerReader(
  trustedProxies: readonly AddressRange[],
  onUntrusted?: (peer: string) => void,
): CallerReader {
  const hops = new LRUCache<string, Hop>({ max: 1000 });

  function hopOf(text: string | undefined): Hop | undefined {
    const hop = text ? hops.get(text) : undefined;
    if (hop || !text) return hop;
    const parsed = parseHop(text, trustedProxies);
    if (parsed) hops.set(text, parsed);
    return parsed;
  }

  return ({ request: { headers }, peer }, options) => {
    let hop = options?.vouched ? { address: null, trusted: true } : hopOf(peer);
    if (onUntrusted && hop && !hop.trusted && headers.has("X-Forwarded-For")) {
      onUntrusted(hop.address ?? LOCAL_SOCKET);
      onUntrusted = undefined;
    }
    // From the right: each trusted proxy appends its peer, and all that is further left came from the client.
    for (const text of hop?.trusted ? headers.get("X-Forwarded-For")?.split(",").reverse() ?? [] : []) {
      const next = hop?.trusted ? hopOf(text.trim()) : undefined;
      if (!next?.address && !next?.trusted) break;
      hop = next;
    }
    return {
      address: hop?.address ?? null,
      userAgent: headers.get("User-Agent"),
      acceptLanguage: headers.get("Accept-Language"),
      actor: null,
      operator: false,
    };
  };
}

function parseHop(text: string, trustedProxies: readonly AddressRange[]): Hop | undefined {
  if (text === LOCAL_SOCKET) return { address: null, trusted: trustedProxies.includes(LOCAL_SOCKET) };
  // Some proxies append a port; a link-local address has a zone.
  const bare = text.replace(/^\[(.+)\](:\d+)?$|^([\d.]+):\d+$/, "$1$3").replace(/%.*/, "");
  if (!ipaddr.IPv4.isValidFourPartDecimal(bare) && !ipaddr.IPv6.isValid(bare)) return undefined;
  const ip = ipaddr.process(bare);
  return {
    address: ip.toString(),
    trusted: trustedProxies.some((range) => range !== LOCAL_SOCKET && range[0].kind() === ip.kind() && ip.match(range)),
  };
}
