import { isoTime } from "../../../../adapters/json/records.ts";
import type { Registered } from "../../application/manage_clients.ts";
import { type Client, type ClientTerms, isPublic, termsOf } from "../../domain/client.ts";

export type ClientView = ClientTerms & { clientId: string; public: boolean; createdAt: string; declared?: true };

export function clientView(client: Client): ClientView {
  const { clientId, createdAt, isDeclared } = client;
  return {
    clientId,
    ...termsOf(client),
    public: isPublic(client),
    createdAt: isoTime(createdAt),
    ...isDeclared && { declared: true },
  };
}

export function credentialsView(
  { client, secret }: Registered,
  issuer: string,
): { clientId: string; clientSecret: string | null; issuer: string } {
  return { clientId: client.clientId, clientSecret: secret ?? null, issuer };
}

/** All that an app's own settings may ask for, under the names that they usually have there. */
export function appSettings({ client, secret }: Registered, issuer: string): [label: string, value: string][] {
  return [
    ["Client ID", client.clientId],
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
