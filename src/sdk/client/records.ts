// What Baton's routes give. Times are ISO 8601.
import type { UserClaims } from "./claims.ts";

export interface StoredUser {
  id: string;
  username: string;
  roles: string[];
  enabled: boolean;
  createdAt: string;
  termsAcceptedAt?: string;
  email?: string | null;
  emailVerified?: boolean;
  name?: string | null;
  claims?: UserClaims;
}

export interface Profile extends StoredUser {
  email: string | null;
  emailVerified: boolean;
  name: string | null;
  claims: UserClaims;
  /** It takes the place of `email` once its link is opened. */
  pendingEmail: string | null;
}

export interface ListedSession {
  id: string;
  createdAt: string;
  lastUsedAt: string;
  address: string | null;
  userAgent: string | null;
  /** To a key on its device. An earlier server does not say. */
  bound?: boolean;
}

export interface ListedPasskey {
  id: string;
  name: string;
  createdAt: string;
  lastUsedAt: string | null;
}

export interface Factors {
  password: boolean;
  totp: boolean;
  passkeys: ListedPasskey[];
  recoveryCodesLeft: number;
}

/** Fresh proof for a sensitive change. A login within five minutes needs none, except where a password is asked for. */
export interface Proof {
  password?: string;
  code?: string;
}

export interface TotpOffer {
  secret: string;
  uri: string;
}

export interface ListedApiKey {
  id: string;
  name: string;
  permissions: string[];
  createdAt: string;
  expiresAt: string;
  lastUsedAt: string | null;
}
