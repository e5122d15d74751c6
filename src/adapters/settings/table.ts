import { SIGNING_ALGORITHMS } from "../../domain/policy.ts";
import { LOG_LEVELS } from "../log/logger.ts";
import { breachSource } from "./breach_source.ts";
import { logoFile } from "./logo_file.ts";
import { anyWebUrl, mailDomain, pageUrls, sender, smtpUrl } from "./mail_parsers.ts";
import type { Callbacks, SettingOptions } from "./options.ts";
import {
  addressRange,
  duration,
  integer,
  listOf,
  matching,
  namedRoles,
  oneOf,
  origin,
  parseObject,
  type Parser,
  publicUrl,
  roleLabels,
  roleTable,
} from "./parsers.ts";
import { providerList } from "./providers.ts";
import { redisUrl } from "./redis_url.ts";
import { hostName, resourceList } from "./resource_parsers.ts";
import { textFiles } from "./text_files.ts";

export interface Setting<Value> {
  variable: string;
  /** Whether `VARIABLE_FILE` may name a file that holds the value. */
  allowsFile?: boolean;
  read(text: string | undefined): Value;
}

function setting<Value>(variable: string, parse: Parser<Value>, fallback: string): Setting<Value> {
  return { variable, read: (text) => parse(text ?? fallback) };
}

function optional<Value>(variable: string, parse: Parser<Value>): Setting<Value | undefined> {
  return { variable, read: (text) => text === undefined ? undefined : parse(text) };
}

/** Marks a secret or a URL, which container platforms hand over as a file. */
function orFile<Value>(marked: Setting<Value>): Setting<Value> {
  return { ...marked, allowsFile: true };
}

const secret = matching(/^.{32,}$/su, "at least 32 characters long; make one with: openssl rand -base64 32");
const bearerKey = matching(
  /^[!-~]{16,}$/,
  "at least 16 ASCII characters without spaces; make one with: openssl rand -hex 32",
);

/** Durations are read into milliseconds. docs/settings.md explains each row. */
export const SETTINGS = {
  port: setting("PORT", integer(0, 65535), "8000"),
  host: setting("BATON_HOST", matching(/^[\w.:-]+$/, "an address or host name, such as 0.0.0.0"), "127.0.0.1"),
  databaseUrl: orFile(
    optional("DATABASE_URL", matching(/^postgres(ql)?:\/\//, "like postgres://user:password@host/database")),
  ),
  redisUrl: orFile(optional("REDIS_URL", redisUrl)),
  redisPrefix: setting(
    "BATON_REDIS_PREFIX",
    matching(/^[\w.:-]{1,40}$/, "up to 40 letters, digits and _ . : -"),
    "baton:",
  ),
  dataDir: setting("BATON_DATA_DIR", String, "./data"),
  secret: orFile(optional("BATON_SECRET", secret)),
  previousSecret: orFile(optional("BATON_PREVIOUS_SECRET", secret)),
  issuer: orFile(optional("BATON_ISSUER", publicUrl)),
  audience: setting(
    "BATON_AUDIENCE",
    matching(/^[!#-[\]-~]{1,100}$/, "up to 100 ASCII characters, no spaces"),
    "baton",
  ),
  signingAlg: setting("BATON_SIGNING_ALG", oneOf(SIGNING_ALGORITHMS), "EdDSA"),
  keyPublishDelay: setting("BATON_KEY_PUBLISH_DELAY", duration("0"), "1m"),
  accessTtl: setting("BATON_ACCESS_TTL", duration("1s"), "15m"),
  refreshTtl: setting("BATON_REFRESH_TTL", duration("1s"), "14d"),
  sessionTtl: setting("BATON_SESSION_TTL", duration("1s"), "90d"),
  refreshGrace: setting("BATON_REFRESH_GRACE", duration("0"), "10s"),
  revocationStaleness: setting("BATON_REVOCATION_STALENESS", duration("100ms", "1h"), "1s"),
  maxSessions: setting("BATON_MAX_SESSIONS", integer(1, 10_000), "20"),
  passwordHash: setting("BATON_PASSWORD_HASH", oneOf(["bcrypt", "argon2id"]), "bcrypt"),
  bcryptCost: setting("BATON_BCRYPT_COST", integer(4, 31), "12"),
  hashQueue: setting("BATON_HASH_QUEUE", integer(1, 100_000), "128"),
  passwordMinLength: setting("BATON_PASSWORD_MIN_LENGTH", integer(8, 256), "15"),
  breachedPasswords: optional("BATON_BREACHED_PASSWORDS", breachSource),
  resetTtl: setting("BATON_RESET_TTL", duration("1s"), "1h"),
  signup: setting("BATON_SIGNUP", oneOf(["open", "closed", "invited"]), "open"),
  signupLimit: setting("BATON_SIGNUP_LIMIT", integer(1, 1_000_000), "20"),
  roles: setting("BATON_ROLES", roleTable, '{"admin":["*"],"user":[]}'),
  roleLabels: setting("BATON_ROLE_LABELS", roleLabels, "{}"),
  rateLimit: setting("BATON_RATE_LIMIT", oneOf(["on", "off"]), "on"),
  trustedProxies: setting("BATON_TRUSTED_PROXIES", listOf(addressRange), ""),
  allowedOrigins: setting("BATON_ALLOWED_ORIGINS", listOf(origin), ""),
  cookieDomain: optional("BATON_COOKIE_DOMAIN", matching(/^[a-z\d-]+(\.[a-z\d-]+)+$/, "a domain such as example.com")),
  serviceKey: orFile(optional(
    "BATON_SERVICE_KEY",
    bearerKey,
  )),
  productName: setting("BATON_PRODUCT_NAME", matching(/^\P{Cc}{1,60}$/u, "up to 60 characters"), "Baton"),
  logo: optional("BATON_LOGO", logoFile),
  accentColor: optional("BATON_ACCENT_COLOR", matching(/^#[\da-f]{6}$/i, 'a colour such as "#0f766e"')),
  appUrl: orFile(optional("BATON_APP_URL", anyWebUrl)),
  language: setting("BATON_LANGUAGE", String, "auto"),
  texts: optional("BATON_TEXTS", textFiles),
  pageUrls: setting("BATON_PAGE_URLS", pageUrls, "{}"),
  loginBy: setting("BATON_LOGIN_BY", oneOf(["username", "email"]), "username"),
  mailLogin: setting("BATON_MAIL_LOGIN", oneOf(["off", "on"]), "off"),
  signupDomains: setting("BATON_SIGNUP_DOMAINS", listOf(mailDomain), ""),
  termsUrl: orFile(optional("BATON_TERMS_URL", anyWebUrl)),
  adminKey: orFile(optional("BATON_ADMIN_KEY", bearerKey)),
  email: setting("BATON_EMAIL", oneOf(["optional", "required"]), "optional"),
  requireMfa: setting("BATON_REQUIRE_MFA", oneOf(["off", "admins", "all"]), "off"),
  providers: orFile(setting("BATON_PROVIDERS", providerList, "{}")),
  apps: orFile(
    optional(
      "BATON_APPS",
      (text) => parseObject(text, 'a JSON object such as {"wiki":{"clientSecret":"...","redirectUris":["..."]}}'),
    ),
  ),
  resources: orFile(setting("BATON_RESOURCES", resourceList, "{}")),
  appDocumentHosts: setting("BATON_APP_DOCUMENT_HOSTS", listOf(hostName), ""),
  apiKeys: setting("BATON_API_KEYS", oneOf(["off", "on"]), "off"),
  deviceBinding: setting("BATON_DEVICE_BINDING", oneOf(["off", "on"]), "off"),
  organizations: setting("BATON_ORGANIZATIONS", oneOf(["off", "users", "admins"]), "off"),
  organizationRoles: setting(
    "BATON_ORGANIZATION_ROLES",
    namedRoles,
    '{"owner":["*"],"admin":["members:*"],"member":[]}',
  ),
  firstAdmin: optional("BATON_FIRST_ADMIN", String),
  firstAdminPassword: orFile(optional("BATON_FIRST_ADMIN_PASSWORD", String)),
  smtpUrl: orFile(optional("BATON_SMTP_URL", smtpUrl)),
  mailFrom: optional("BATON_MAIL_FROM", sender),
  mailDir: optional("BATON_MAIL_DIR", String),
  webhookUrl: orFile(optional("BATON_WEBHOOK_URL", anyWebUrl)),
  webhookSecret: orFile(optional(
    "BATON_WEBHOOK_SECRET",
    matching(
      /^whsec_[A-Za-z\d+/]{32,}={0,2}$/,
      "whsec_ and 24 or more bytes in base64; make one with: echo whsec_$(openssl rand -base64 32)",
    ),
  )),
  auditRetention: setting("BATON_AUDIT_RETENTION", duration("1s"), "90d"),
  logLevel: setting("BATON_LOG_LEVEL", oneOf(LOG_LEVELS), "info"),
} satisfies Record<Exclude<keyof SettingOptions, keyof Callbacks>, Setting<unknown>>;
