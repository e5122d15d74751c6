import { isoTime } from "../../../../adapters/json/records.ts";
import type { Registered } from "../../application/manage_clients.ts";
import { type Client, type ClientTerms, DEFAULT_TERMS, isPublic } from "../../domain/client.ts";

export type ClientView = ClientTerms & { clientId: string; public: boolean; createdAt: string };

/** Fields are picked by name, so that neither a hash nor what a later release has stored can slip in. */
export function clientView(client: Client): ClientView {
  const names = Object.keys(DEFAULT_TERMS) as (keyof ClientTerms)[];
  const terms = Object.fromEntries(names.map((name) => [name, client[name]])) as unknown as ClientTerms;
  return { clientId: client.id, ...terms, public: isPublic(client), createdAt: isoTime(client.createdAt) };
}

export function credentialsView(
  { client, secret }: Registered,
  issuer: string,
): { clientId: string; clientSecret: string | null; issuer: string } {
  return { clientId: client.id, clientSecret: secret ?? null, issuer };
}

/** All that an app's own settings may ask for, under the names that they usually have there. */
export function appSettings({ client, secret }: Registered, issuer: string): [label: string, value: string][] {
  return [
    ["Client ID", client.id],
    ...secret ? [["Client secret", secret] satisfies [string, string]] : [],
    ["Issuer", issuer],
    ["Discovery URL", `${issuer}/.well-known/openid-configuration`],
    ["Authorization URL", `${issuer}/oauth/authorize`],
    ["Token URL", `${issuer}/oauth/token`],
    ["Userinfo URL", `${issuer}/oauth/userinfo`],
    ["Logout URL", `${issuer}/oauth/logout`],
    ["JWKS URL", `${issuer}/.well-known/jwks.json`],
    ["Scopes", ["openid profile email groups", ...client.scopes].join(" ")],
    ["PKCE", client.pkce ? "S256" : "S256, optional"],
  ];
}
