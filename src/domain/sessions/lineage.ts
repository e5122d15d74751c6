/** What a session comes from. It follows the proof in the session's salt, for the same reasons; see `saltWith`. */
export interface Lineage {
  /** The first session of this browser's stay. A user who logs in again keeps it, and so stays logged in to their apps. */
  readonly browserId: string;
  /** Of a browser's later session: the one that its cookie named at that login. */
  readonly replacedId?: string;
  /** Set if the session is an app's. */
  readonly grant?: Grant;
}

export interface Grant {
  readonly clientId: string;
  readonly scopes: readonly string[];
}

export function formatLineage({ browserId, replacedId, grant }: Lineage): string {
  return grant ? `${browserId}.${grant.clientId}.${grant.scopes.join(" ")}` : `${browserId}~${replacedId}`;
}

export function browserOf({ id, salt }: { id: string; salt: string }): string {
  return salt.split(".")[3]?.split("~")[0] ?? id;
}

export function hasReplaced({ salt }: { salt: string }, sessionId: string): boolean {
  return salt.split(".")[3]?.split("~")[1] === sessionId;
}

export function appGrantOf({ salt }: { salt: string }): Grant | undefined {
  if (!salt.includes(".")) return undefined;
  const [, , , , clientId, ...scopes] = salt.split(".");
  return clientId === undefined ? undefined : { clientId, scopes: scopes.join(".").split(" ").filter(Boolean) };
}

export function outlivesBrowser({ scopes }: Pick<Grant, "scopes">): boolean {
  return scopes.includes("offline_access");
}
