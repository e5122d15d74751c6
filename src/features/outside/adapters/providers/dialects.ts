import type { ServerMetadata } from "openid-client";
import { PRESETS, type ProviderSettings } from "../../../../adapters/settings/providers.ts";
import { type OutsidePerson, OutsideRefusal } from "../../domain/linked_account.ts";

type Json = Record<string, unknown>;
export type Described = Omit<OutsidePerson, "provider" | "issuer">;

/** What there is to go by once the code has been redeemed. */
export interface Answer {
  /** Of the ID token, which has been checked. */
  claims: Json;
  /** Empty if the provider has no such endpoint. */
  userInfo(): Promise<Json>;
  get<Body>(url: string): Promise<Body>;
  /** A list, with all the pages that its `Link` headers lead on to. */
  getAll(url: string): Promise<Json[]>;
}

/** Where one provider differs from the next. */
export interface Dialect {
  /** Where to discover an OpenID Connect provider, or the endpoints of one that speaks only OAuth. */
  server: URL | ServerMetadata;
  scope: string | undefined;
  /** The parameters that make it ask who is there. */
  anew: Record<string, string>;
  secretInBody?: boolean;
  stateInBody?: boolean;
  describe(answer: Answer): Described | Promise<Described>;
}

const DIALECTS = new Map(Object.entries({ google, github, kakao, naver, microsoft }));

export function dialectOf(provider: ProviderSettings): Dialect {
  return (DIALECTS.get(provider.name) ?? standard)(provider);
}

function standard({ issuer }: ProviderSettings): Dialect {
  return {
    server: new URL(issuer),
    scope: "openid profile email",
    // Only with `max_age` does a provider have to say when the login was.
    anew: { prompt: "login", max_age: "0" },
    async describe({ claims, userInfo }) {
      const info = await userInfo();
      // An address and the word that it is verified have to come from the same place.
      const { email, email_verified } = info.email && (info.email !== claims.email || "email_verified" in info)
        ? info
        : claims;
      return fromClaims({ ...claims, ...info, email, email_verified, auth_time: claims.auth_time });
    },
  };
}

function google(provider: ProviderSettings): Dialect {
  return {
    ...standard(provider),
    anew: { prompt: "select_account" },
    secretInBody: true,
    // Anyone can make a Google account under a work address, and keep it after the address is gone. `hd` is the proof.
    // Google cannot be made to ask for the password again, so its `auth_time` would rule out every sensitive change.
    describe({ claims }) {
      const person = fromClaims(claims);
      const domains = domainsOf(textOf(claims.hd));
      const isHosted = domains.length > 0 || /@(gmail|googlemail)\.com$/i.test(person.email ?? "");
      return { ...person, provedAt: undefined, domains, emailVerified: person.emailVerified && isHosted };
    },
  };
}

function microsoft(provider: ProviderSettings): Dialect {
  return {
    ...standard(provider),
    server: new URL(`${provider.issuer}/${provider.tenant ?? "common"}/v2.0`),
    secretInBody: true,
    // A tenant's admin can give a user any address. `xms_edov` says that the tenant owns its domain. That and
    // `auth_time` are optional claims. A tenant's guests have its `tid`, like its members.
    describe: ({ claims }) =>
      fromClaims({
        ...claims,
        sub: textOf(claims.tid) && `${claims.tid}:${claims.sub}`,
        email_verified: [true, "true", "1"].includes(claims.xms_edov as string),
      }),
  };
}

function kakao(provider: ProviderSettings): Dialect {
  // With no scope, Kakao asks for what the app is set up for. Naming one that it is not set up for is an error.
  return { ...standard(provider), scope: undefined, anew: { prompt: "login" }, secretInBody: true };
}

function github({ issuer }: ProviderSettings): Dialect {
  const api = issuer === PRESETS.get("github")?.issuer ? "https://api.github.com" : new URL("/api/v3", issuer).href;
  return {
    server: { issuer, authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/access_token` },
    scope: "user:email",
    anew: { prompt: "select_account" },
    secretInBody: true,
    async describe({ get, getAll }) {
      const [user, emails] = await Promise.all([
        get<Json>(`${api}/user`),
        // A GitHub App may lack the permission.
        getAll(`${api}/user/emails`).catch((error: unknown) => {
          if (error instanceof OutsideRefusal && error.reason === "refused") return [];
          throw error;
        }),
      ]);
      const verified = emails.filter((one) => one.verified === true);
      // Managed users, and those of an Enterprise Server, have only an address that GitHub has not verified.
      const chosen = verified.find((one) => one.primary) ?? verified[0] ?? emails.find((one) => one.primary);
      const email = textOf(chosen?.email);
      return {
        // A login can be given up and taken by someone else.
        subject: Number.isSafeInteger(user.id) ? String(user.id) : "",
        username: textOf(user.login),
        name: textOf(user.name),
        email,
        emailVerified: email !== undefined && chosen?.verified === true,
        domains: verified.flatMap((one) => domainsOf(textOf(one.email))),
      };
    },
  };
}

/** Naver's OAuth endpoints, since its OpenID Connect ones give no address. It never says that one is verified. */
function naver({ issuer }: ProviderSettings): Dialect {
  const api = issuer === PRESETS.get("naver")?.issuer ? "https://openapi.naver.com" : issuer;
  return {
    server: {
      issuer,
      authorization_endpoint: `${issuer}/oauth2.0/authorize`,
      token_endpoint: `${issuer}/oauth2.0/token`,
    },
    scope: undefined,
    anew: { auth_type: "reauthenticate" },
    secretInBody: true,
    stateInBody: true,
    async describe({ get }) {
      const { resultcode, response = {} } = await get<{ resultcode?: string; response?: Json }>(`${api}/v1/nid/me`);
      const { id, email } = response;
      // Someone who has chosen no nickname gets the start of their id, such as hong***.
      const [name, nickname] = [response.name, response.nickname].map((text) =>
        String(text).includes("*") ? undefined : text
      );
      return fromClaims({ sub: resultcode === "00" && id, email, name, nickname });
    },
  };
}

function fromClaims(claims: Json): Described {
  const email = textOf(claims.email);
  const emailVerified = email !== undefined && (claims.email_verified === true || claims.email_verified === "true");
  return {
    subject: textOf(claims.sub) ?? "",
    username: textOf(claims.preferred_username) ?? textOf(claims.nickname),
    name: textOf(claims.name) ?? textOf(claims.nickname),
    email,
    emailVerified,
    domains: emailVerified ? domainsOf(email) : [],
    provedAt: typeof claims.auth_time === "number" ? Math.max(1, Math.floor(claims.auth_time * 1000)) : undefined,
  };
}

/** Only ASCII letters are folded, so that no other character can turn into one. */
function domainsOf(addressOrDomain: string | undefined): string[] {
  const domain = /^(?:[^@]+@)?([a-zA-Z\d.-]+)$/.exec(addressOrDomain ?? "")?.[1];
  return domain ? [domain.toLowerCase()] : [];
}

function textOf(value: unknown): string | undefined {
  return typeof value === "string" && value !== "" ? value : undefined;
}
