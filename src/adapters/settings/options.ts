/** Seconds, or text such as `15m`. */
type Duration = number | string;

/** Settings given in code: `accessTtl` for `BATON_ACCESS_TTL`, and so on. An empty string unsets one. */
export interface SettingOptions {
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
  bcryptCost?: number;
  hashQueue?: number;
  passwordMinLength?: number;
  resetTtl?: Duration;
  signup?: "open" | "closed";
  signupLimit?: number;
  roles?: Readonly<Record<string, readonly string[]>>;
  rateLimit?: "on" | "off";
  trustedProxies?: readonly string[];
  allowedOrigins?: readonly string[];
  cookieDomain?: string;
  serviceKey?: string;
  productName?: string;
  auditRetention?: Duration;
  logLevel?: "debug" | "info" | "warn" | "error" | "off";
}
