/** Where a call comes from. */
export interface Caller {
  readonly address: string | null;
  /** What throttles count by: an IPv4 address, or an IPv6 address's /64. */
  readonly network: string | null;
  readonly userAgent: string | null;
  /** For the audit trail; see `AuditEvent.actor`. */
  readonly actor: string | null;
  /** Someone with the server's own settings, who may do what HTTP refuses, such as removing the last admin. */
  readonly operator: boolean;
}

/** Brackets cannot occur in a username, so no user can pose as one of these. */
export function operator(name: "cli" | "system" | "app"): Caller {
  return { address: null, network: null, userAgent: null, actor: `(${name})`, operator: true };
}
