import { SetupError } from "../../domain/errors.ts";
import type { Language } from "../../domain/language.ts";
import type { Policy } from "../../domain/policy.ts";
import type { Branding } from "../branding/branding.ts";
import { BUILT_IN } from "../texts/catalogue.ts";
import type { Callbacks, SettingOptions } from "./options.ts";
import { BadValue } from "./parsers.ts";
import { readSettingFile } from "./setting_file.ts";
import { SETTINGS } from "./table.ts";

type Name = keyof typeof SETTINGS;
type Parsed = { readonly [Key in Name]: ReturnType<typeof SETTINGS[Key]["read"]> };

export type Settings = Parsed & Callbacks & {
  readonly issuer: string;
  readonly hasDefaultIssuer: boolean;
  readonly languages: Language[];
};

export type Environment = Readonly<Record<string, string | undefined>>;

/** Fails with one line for each bad setting. `options` win over the environment, and an empty value is unset. */
export function readSettings(
  environment: Environment,
  { sendMail, onEvent, ...options }: SettingOptions = {},
): Settings {
  const problems = Object.keys(options).filter((name) => !(name in SETTINGS)).map((name) =>
    `${name} is not a setting.`
  );
  const given = new Set<string>();
  const values: Record<string, unknown> = {};
  for (const [name, { variable, allowsFile, read }] of Object.entries(SETTINGS)) {
    const option = asText(options[name as Name]);
    const text = (option ?? environment[variable])?.trim() || undefined;
    const path = allowsFile && option === undefined ? environment[`${variable}_FILE`]?.trim() : undefined;
    if (text || path) given.add(name);
    if (text && path) problems.push(`${variable} and ${variable}_FILE are both set. Keep one.`);
    const source = path && !text ? `${variable}_FILE` : variable;
    try {
      values[name] = read(text ?? (path ? readSettingFile(path) : undefined));
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      problems.push(`${source} ${error.message}.`);
    }
  }
  const parsed = values as Parsed;
  const languages = [...new Set([...BUILT_IN, ...parsed.texts?.keys() ?? []])];
  const ownPages = [parsed.appUrl, ...Object.values(parsed.pageUrls ?? {})].flatMap((url) =>
    url ? new URL(url).origin : []
  );
  const settings = {
    ...parsed,
    sendMail,
    onEvent,
    // The application's own pages are where forms come from, and where they return to.
    allowedOrigins: [
      ...new Set([...parsed.allowedOrigins ?? [], ...ownPages]),
    ],
    languages,
    language: ["auto", ...languages].find((one) => one.toLowerCase() === parsed.language.toLowerCase()) ??
      parsed.language,
    issuer: parsed.issuer ?? defaultIssuer(parsed.port ?? 0),
    hasDefaultIssuer: !given.has("issuer"),
  };
  problems.push(...conflicts(settings, { given, onDenoDeploy: Boolean(environment.DENO_DEPLOY) }));
  if (problems.length > 0) throw new SetupError(problems.join("\n"));
  return settings;
}

/** For the port that the server really got. Reading the settings again would find a `NAME_FILE` that is a pipe empty. */
export function onPort(settings: Settings, port: number = settings.port): Settings {
  return { ...settings, port, issuer: settings.hasDefaultIssuer ? defaultIssuer(port) : settings.issuer };
}

function defaultIssuer(port: number): string {
  return `http://localhost:${port}`;
}

function asText(value: SettingOptions[Name]): string | undefined {
  if (typeof value === "object") return Array.isArray(value) ? value.join(",") : JSON.stringify(value);
  return value?.toString();
}

function* conflicts(
  settings: Settings,
  { given, onDenoDeploy }: { given: Set<string>; onDenoDeploy: boolean },
): Generator<string> {
  if (onDenoDeploy && !given.has("databaseUrl")) {
    yield "DATABASE_URL is required on Deno Deploy, where instances share no disk for SQLite. Attach a Postgres database.";
  }
  if ((onDenoDeploy || given.has("databaseUrl")) && !given.has("secret")) {
    yield `BATON_SECRET is required ${onDenoDeploy ? "on Deno Deploy" : "with DATABASE_URL"}, so that every instance ` +
      "has the same one; make one with: openssl rand -base64 32";
  }
  if (onDenoDeploy && !given.has("issuer")) {
    yield "BATON_ISSUER is required on Deno Deploy. Set it to the public URL, such as https://login.example.com.";
  }
  if (settings.resources?.some(({ url }) => url === settings.audience)) {
    yield "BATON_RESOURCES must not have BATON_AUDIENCE, or an app's tokens would pass for Baton's own.";
  }
  const needsMail = Object.entries({
    "BATON_EMAIL=required": settings.email === "required",
    "BATON_LOGIN_BY=email": settings.loginBy === "email",
    "BATON_MAIL_LOGIN=on": settings.mailLogin === "on",
    "BATON_SIGNUP_DOMAINS": given.has("signupDomains"),
  }).find(([, isSet]) => isSet)?.[0];
  if (needsMail && !settings.sendMail && !given.has("smtpUrl") && !given.has("mailDir")) {
    yield `${needsMail} needs mail, or no one could verify an address. Set BATON_SMTP_URL, or BATON_MAIL_DIR to try it out.`;
  }
  const { languages, roleLabels = new Map<string, object>() } = settings;
  const known = `${languages.slice(0, -1).join(", ")} or ${languages.at(-1)}`;
  if (!["auto", ...languages].includes(settings.language)) yield `BATON_LANGUAGE must be auto, ${known}.`;
  if ([...roleLabels.values()].flatMap(Object.keys).some((one) => one !== "*" && !languages.includes(one))) {
    yield `BATON_ROLE_LABELS must give labels in ${known}.`;
  }
  if (given.has("smtpUrl") && !given.has("mailFrom")) yield "BATON_MAIL_FROM is required with BATON_SMTP_URL.";
  if (given.has("smtpUrl") && given.has("mailDir")) yield "BATON_SMTP_URL and BATON_MAIL_DIR are both set. Keep one.";
  if (given.has("webhookUrl") && !given.has("webhookSecret")) {
    yield "BATON_WEBHOOK_SECRET is required with BATON_WEBHOOK_URL; make one with: echo whsec_$(openssl rand -base64 32)";
  }
  if (given.has("firstAdmin") !== given.has("firstAdminPassword")) {
    yield "BATON_FIRST_ADMIN and BATON_FIRST_ADMIN_PASSWORD go together. Set both, or neither.";
  }
  if (settings.adminKey && settings.adminKey === settings.serviceKey) {
    yield "BATON_ADMIN_KEY must differ from BATON_SERVICE_KEY, which every verifier holds.";
  }
  if (settings.organizationRoles && !settings.organizationRoles.get("owner")?.includes("*")) {
    yield 'BATON_ORGANIZATION_ROLES must have "owner":["*"].';
  }
  // SQLite would take it for the owner.
  if ([...settings.organizationRoles?.keys() ?? []].some((role) => role !== "owner" && /^owner$/i.test(role))) {
    yield "BATON_ORGANIZATION_ROLES must not have a second role that is spelt like owner.";
  }
  const { cookieDomain, issuer } = settings;
  if (settings.deviceBinding === "on" && !issuer.startsWith("https:")) {
    yield "BATON_DEVICE_BINDING needs an https BATON_ISSUER, since browsers bind no session over http.";
  }
  if (cookieDomain && !`.${new URL(issuer).hostname}`.endsWith(`.${cookieDomain}`)) {
    yield "BATON_COOKIE_DOMAIN must be the host of BATON_ISSUER or a domain above it, or browsers refuse the cookies.";
  }
}

export function settingWarnings(
  { passwordHash, bcryptCost, accessTtl, refreshTtl, deviceBinding }: Settings,
): string[] {
  return [
    deviceBinding === "on" && accessTtl < 5 * 60_000 &&
    "BATON_ACCESS_TTL is below 5m. Chromium signs only 6 times in 9 minutes, so a bound browser may have to wait.",
    passwordHash === "bcrypt" && bcryptCost < 10 &&
    `BATON_BCRYPT_COST is ${bcryptCost}. Below 10, stolen hashes are cheap to crack.`,
    refreshTtl <= accessTtl &&
    "BATON_REFRESH_TTL is not above BATON_ACCESS_TTL, so a session ends with its first token.",
  ].filter((warning) => warning !== false);
}

export function policyOf(settings: Settings): Policy {
  return {
    issuer: settings.issuer,
    audience: settings.audience,
    productName: settings.productName,
    accessTtlMs: settings.accessTtl,
    refreshTtlMs: settings.refreshTtl,
    sessionTtlMs: settings.sessionTtl,
    refreshGraceMs: settings.refreshGrace,
    maxSessions: settings.maxSessions,
    passwordMinLength: settings.passwordMinLength,
    resetTtlMs: settings.resetTtl,
    signupOpen: settings.signup === "open",
    signupLimit: settings.signupLimit,
    requireMfa: settings.requireMfa,
    // A rule about addresses means nothing unless they are verified.
    emailRequired: settings.email === "required" || settings.loginBy === "email" || settings.signupDomains.length > 0,
    loginBy: settings.loginBy,
    signupDomains: settings.signupDomains,
    termsRequired: settings.termsUrl !== undefined,
    languages: settings.languages,
    rateLimit: settings.rateLimit === "on",
    roles: settings.roles,
    signingAlgorithm: settings.signingAlg,
    keyPublishDelayMs: settings.keyPublishDelay,
    auditRetentionMs: settings.auditRetention,
  };
}

export function brandingOf({ issuer, productName, accentColor, appUrl, language, logo }: Settings): Branding {
  return {
    issuer,
    productName,
    accentColor,
    appUrl,
    language: language === "auto" ? undefined : language,
    hasLogo: Boolean(logo),
  };
}
