// What the admin routes take and give.
import type { UserClaims } from "./claims.ts";

/** `etag` goes into a later change's `ifMatch`. */
export type Tagged<Record> = Record & { etag: string };

export interface Condition {
  /** The change fails with `changed_meanwhile` unless the record still has this `etag`. */
  ifMatch?: string;
}

export interface Paging {
  limit?: number;
  cursor?: string | null;
}

export interface UserFields {
  username?: string;
  email?: string | null;
  emailVerified?: boolean;
  name?: string | null;
  claims?: UserClaims | null;
}

export interface UserQuery {
  q?: string;
  role?: string;
  state?: "invited" | "disabled" | "no_factor";
  search?: string;
  id?: string;
  email?: string;
}

export type AuditQuery = Partial<
  Record<"username" | "userId" | "actor" | "type", string> & Record<"from" | "to", string | Date>
>;

export interface AuditEvent
  extends Record<"actor" | "address" | "userId" | "username" | "sessionId" | "detail", string | null> {
  id: number;
  at: string;
  type: string;
}

export interface AppTerms {
  name: string;
  redirectUris: string[];
  logoutUris: string[];
  backchannelLogoutUri: string | null;
  roles: string[];
  audience: string | null;
  scopes: string[];
  resources?: string[];
  pkce: boolean;
  pkceOnceUsed?: boolean;
  consent?: boolean;
  deviceFlow?: boolean;
  requireDpop?: boolean;
  refreshGrace?: string | null;
  clientCredentials: boolean;
  idTokenOnRefresh: boolean;
  idTokenAlg?: "RS256" | "EdDSA";
}

export interface App extends AppTerms {
  clientId: string;
  public: boolean;
  createdAt: string;
  declared?: true;
}

export type NewApp = Partial<AppTerms & { public: boolean; clientId: string; clientSecret: string }>;

export type AppWithSecret = App & { clientSecret: string | null; issuer: string };

export interface StoredOrganization {
  id: string;
  name: string;
  createdAt: string;
  roles?: string[];
}
