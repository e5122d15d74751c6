/** What a session comes from. It follows the proof in the session's salt, for the same reasons; see `saltWith`. */
export interface Lineage {
  /** The first session of this browser's stay. A user who logs in again keeps it, and so stays logged in to their apps. */
  readonly browserId: string;
  /** Set if the session is an app's. */
  readonly grant?: AppGrant;
}

export interface AppGrant {
  readonly clientId: string;
  readonly scopes: readonly string[];
}

export function formatLineage({ browserId, grant }: Lineage): string {
  return grant ? `${browserId}.${grant.clientId}.${grant.scopes.join(" ")}` : browserId;
}

export function browserOf({ id, salt }: { id: string; salt: string }): string {
  return salt.split(".")[3] ?? id;
}

export function appGrantOf({ salt }: { salt: string }): AppGrant | undefined {
  if (!salt.includes(".")) return undefined;
  const [, , , , clientId, ...scopes] = salt.split(".");
  return clientId === undefined ? undefined : { clientId, scopes: scopes.join(".").split(" ").filter(Boolean) };
}

export function outlivesBrowser({ scopes }: AppGrant): boolean {
  return scopes.includes("offline_access");
}
