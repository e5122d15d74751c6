import { isoTime } from "../../../../adapters/json/records.ts";
import type { Translation } from "../../../../adapters/texts/catalogue.ts";
import type { Registered } from "../../application/manage_clients.ts";
import { type Client, type ClientTerms, isPublic, LATER_TERMS, termsOf } from "../../domain/client.ts";

export type ClientView = Omit<ClientTerms, keyof typeof LATER_TERMS> & Partial<ClientTerms> & {
  clientId: string;
  public: boolean;
  createdAt: string;
  declared?: true;
};

export function clientView(client: Client): ClientView {
  const { clientId, createdAt, isDeclared } = client;
  return {
    clientId,
    ...Object.fromEntries(Object.entries(termsOf(client)).filter(isShown)) as unknown as ClientTerms,
    public: isPublic(client),
    createdAt: isoTime(createdAt),
    ...isDeclared && { declared: true },
  };
}

/** The later terms are left out unless they are set, so that an earlier release can import an app that has none. */
function isShown([name, value]: [string, unknown]): boolean {
  return !(name in LATER_TERMS) ||
    JSON.stringify(value) !== JSON.stringify(LATER_TERMS[name as keyof typeof LATER_TERMS]);
}

export function credentialsView(
  { client, secret }: Registered,
  issuer: string,
): { clientId: string; clientSecret: string | null; issuer: string } {
  return { clientId: client.clientId, clientSecret: secret ?? null, issuer };
}

export const LABELS = {
  clientId: "Client ID",
  clientSecret: "Client secret",
  issuer: "Issuer",
  discovery: "Discovery URL",
  authorization: "Authorization URL",
  token: "Token URL",
  userinfo: "Userinfo URL",
  logout: "Logout URL",
  jwks: "JWKS URL",
  scopes: "Scopes",
  pkce: "PKCE",
} as const;

/** All that an app's own settings may ask for, under the names that they usually have there. */
export function appSettings(
  { client, secret }: Registered,
  issuer: string,
  labels: Translation<typeof LABELS> = LABELS,
): [label: string, value: string][] {
  return [
    [labels.clientId, client.clientId],
    ...secret ? [[labels.clientSecret, secret] satisfies [string, string]] : [],
    [labels.issuer, issuer],
    [labels.discovery, `${issuer}/.well-known/openid-configuration`],
    [labels.authorization, `${issuer}/oauth/authorize`],
    [labels.token, `${issuer}/oauth/token`],
    [labels.userinfo, `${issuer}/oauth/userinfo`],
    [labels.logout, `${issuer}/oauth/logout`],
    [labels.jwks, `${issuer}/.well-known/jwks.json`],
    [labels.scopes, ["openid profile email groups", ...client.scopes].join(" ")],
    [labels.pkce, client.pkce ? "S256" : client.pkceOnceUsed ? "S256, optional until first used" : "S256, optional"],
  ];
}
