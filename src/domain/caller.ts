import { BatonError } from "./errors.ts";

/** Where a call comes from. */
export interface Caller {
  /** In its canonical form, or null if the server does not tell. */
  readonly address: string | null;
  readonly userAgent: string | null;
  /** As the header has it. */
  readonly acceptLanguage?: string | null;
  /** Of a visitor to the pages, for a link that is mailed to them on the way. */
  readonly purpose?: LinkPurpose;
  /** For the audit trail; see `AuditEvent.actor`. */
  readonly actor: string | null;
  readonly actorId?: string;
  /** Of the key that this very request has proved to hold. */
  readonly keyThumbprint?: string;
  /** An If-Match header: the change is made only to a version that it names. */
  readonly ifMatch?: string;
  /** Someone with the server's own settings, who may do what HTTP refuses, such as removing the last admin. */
  readonly operator: boolean;
}

/** Where a visit was going, and the languages that it asked for beyond its browser's. */
export interface LinkPurpose {
  readonly returnTo?: string;
  readonly languages?: string;
}

declare const ADMINISTERS: unique symbol;

/** A caller who may change other people's accounts. Only the two functions below and `demandAdminProof` make one. */
export type AdminCaller = Caller & { readonly [ADMINISTERS]: true };

/** Brackets cannot occur in a username, so no user can pose as one of these. */
export function operator(name: "cli" | "system" | "app"): AdminCaller {
  return { address: null, userAgent: null, actor: `(${name})`, operator: true } as AdminCaller;
}

export function adminKeyHolder(caller: Caller): AdminCaller {
  return { ...caller, actor: "(admin key)" } as AdminCaller;
}

/** What counts as one address: an IPv4 address, or the /64 within which an IPv6 device picks its own. */
export function networkOf(address: string | null): string | null {
  if (!address?.includes(":")) return address;
  const [head, tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return `${groups.slice(0, 4).join(":")}::/64`;
}

/** RFC 9110 section 13.1.1. It looks only for the tag, since a proxy that compresses a reply adds to it. */
export function demandMatch({ ifMatch }: Caller, tagOf: () => string): void {
  if (ifMatch === undefined || ifMatch.trim() === "*" || ifMatch.includes(tagOf())) return;
  throw new BatonError(
    "changed_meanwhile",
    "This has changed since you read it. Read it again, and send its new ETag.",
  );
}
