/** The settings that rules depend on. */
export interface Policy {
  readonly issuer: string;
  readonly audience: string;
  readonly productName: string;
  readonly accessTtlMs: number;
  readonly refreshTtlMs: number;
  readonly sessionTtlMs: number;
  readonly refreshGraceMs: number;
  readonly maxSessions: number;
  readonly passwordMinLength: number;
  readonly resetTtlMs: number;
  readonly signupOpen: boolean;
  readonly signupLimit: number;
  readonly emailRequired: boolean;
  readonly loginBy: "username" | "email";
  /** With none, an address may be anywhere. */
  readonly signupDomains: readonly string[];
  readonly termsRequired: boolean;
  readonly languages: readonly string[];
  readonly requireMfa: "off" | "admins" | "all";
  readonly rateLimit: boolean;
  readonly roles: RoleTable;
  readonly signingAlgorithm: SigningAlgorithm;
  readonly keyPublishDelayMs: number;
  readonly auditRetentionMs: number;
}

export const SIGNING_ALGORITHMS = ["EdDSA", "ES256", "RS256"] as const;
export type SigningAlgorithm = typeof SIGNING_ALGORITHMS[number];

/** How far the clocks of two instances may differ. */
export const LEEWAY_MS = 5000;

/** Role to permissions. */
export type RoleTable = ReadonlyMap<string, readonly string[]>;
