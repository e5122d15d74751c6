/** A random value that is good once, for one purpose. Only its hash is stored. */
export interface Ticket<Payload = unknown> {
  readonly hash: string;
  readonly purpose: string;
  readonly expiresAt: number;
  /** A user's ticket dies with their security version. */
  readonly owner: { readonly userId: string; readonly securityVersion: number } | null;
  /** JSON. What could log anyone in is sealed. */
  readonly payload: Payload;
}

export function isTicketToken(text: string): boolean {
  return /^bt1\.[\w-]{44}$/.test(text);
}
