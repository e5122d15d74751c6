import type { UserEvent } from "../webhooks/senders.ts";
import type { ProviderOptions } from "./providers.ts";

/** Seconds, or text such as `15m`. */
type Duration = number | string;

/** What only code can give. */
export interface Callbacks {
  /** Sends a mail, in place of SMTP. If it throws, it is called again later. */
  sendMail?(mail: Mail): unknown;
  /** Hears of a user's creation, change or deletion, at least once. If it throws, it is called again later. With organisations on, it gets any `BatonEvent`. */
  onEvent?(event: UserEvent): unknown;
}

/** Settings given in code: `accessTtl` for `BATON_ACCESS_TTL`, and so on. An empty string unsets one. */
export interface SettingOptions extends Callbacks {
  port?: number;
  host?: string;
  databaseUrl?: string;
  redisUrl?: string;
  redisPrefix?: string;
  dataDir?: string;
  secret?: string;
  previousSecret?: string;
  issuer?: string;
  audience?: string;
  signingAlg?: "EdDSA" | "ES256" | "RS256";
  keyPublishDelay?: Duration;
  accessTtl?: Duration;
  refreshTtl?: Duration;
  sessionTtl?: Duration;
  refreshGrace?: Duration;
  revocationStaleness?: Duration;
  maxSessions?: number;
  passwordHash?: "bcrypt" | "argon2id";
  bcryptCost?: number;
  hashQueue?: number;
  passwordMinLength?: number;
  breachedPasswords?: string;
  resetTtl?: Duration;
  signup?: "open" | "closed" | "invited";
  signupLimit?: number;
  roles?: Readonly<Record<string, readonly string[]>>;
  roleLabels?: Readonly<Record<string, string | Readonly<Record<string, string | undefined>>>>;
  rateLimit?: "on" | "off";
  trustedProxies?: readonly string[];
  allowedOrigins?: readonly string[];
  cookieDomain?: string;
  serviceKey?: string;
  productName?: string;
  logo?: string;
  accentColor?: string;
  appUrl?: string;
  language?: string;
  texts?: string;
  pageUrls?: PageUrls;
  loginBy?: "username" | "email";
  mailLogin?: "off" | "on";
  signupDomains?: readonly string[];
  termsUrl?: string;
  resources?: Readonly<Record<string, { name?: string; scopes?: readonly string[]; open?: boolean }>>;
  appDocumentHosts?: readonly string[];
  apiKeys?: "off" | "on";
  deviceBinding?: "off" | "on";
  organizations?: "off" | "users" | "admins";
  organizationRoles?: Readonly<Record<string, readonly string[]>>;
  adminKey?: string;
  email?: "optional" | "required";
  requireMfa?: "off" | "admins" | "all";
  providers?: Readonly<Record<string, ProviderOptions>>;
  /** By client id, with the fields of `POST /admin/clients`. */
  apps?: Readonly<Record<string, object>>;
  firstAdmin?: string;
  firstAdminPassword?: string;
  smtpUrl?: string;
  mailFrom?: string;
  mailDir?: string;
  webhookUrl?: string;
  webhookSecret?: string;
  auditRetention?: Duration;
  logLevel?: "debug" | "info" | "warn" | "error" | "off";
}

/** The product's own pages, where it has them. */
export type PageUrls = Partial<Record<"login" | "signup" | "verify" | "reset" | "invitation" | "join", string>>;

/** A finished mail, for one plain address, and what it takes to write another in its place. */
export interface Mail {
  to: string;
  subject: string;
  text: string;
  html: string;
  /** Its group under `mails` in the texts, such as `verify`, `reset`, `invite` or `code`. */
  type: string;
  language: string;
  /** Null for an address that has no account. Until an address is verified, a stranger may have typed the names. */
  user: { id: string; email: string; username: string; name: string | null } | null;
  link?: string;
  code?: string;
  /** What a stranger may have typed, such as the `organization` and the `inviter` of the type `join`. */
  quotes?: Readonly<Record<string, string>>;
}
