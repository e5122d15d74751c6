import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import Provider from "oidc-provider";
import type { Page } from "playwright-core";
import { press } from "../../support/browser.ts";

const CLIENT = { clientId: "baton", clientSecret: "a secret with spaces, + and %" };

export function providersAt(port: number) {
  return { corp: { ...CLIENT, issuer: `http://127.0.0.1:${port}`, label: "Corp" } };
}

/** oidc-provider, on another site than Baton. Its login page takes any name. */
export async function startUpstream(port: number, batonUrl: string) {
  const provider = new Provider(providersAt(port).corp.issuer, {
    clients: [{
      client_id: CLIENT.clientId,
      client_secret: CLIENT.clientSecret,
      redirect_uris: [`${batonUrl}/account/callback/corp`],
    }],
    jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
    cookies: { keys: ["a key for the tests"] },
    ttl: { AccessToken: 600, Privileges: 600, IdToken: 600, Interaction: 600, Session: 600 },
    claims: { profile: ["preferred_username"], email: ["email", "email_verified"] },
    findAccount: (_: unknown, sub: string) => ({
      accountId: sub,
      claims: () => ({ sub, preferred_username: sub, email: `${sub}@corp.example`, email_verified: true }),
    }),
  });
  const server = createServer(provider.callback()).listen(port, "127.0.0.1");
  await once(server, "listening");
  return {
    async [Symbol.asyncDispose]() {
      if (!server.listening) return;
      const closed = once(server.close(), "close");
      server.closeAllConnections();
      await closed;
    },
  };
}

/** Logs in on the provider's pages, and agrees if it asks. */
export async function logInUpstream(page: Page, name: string) {
  await page.fill("[name=login]", name);
  await page.fill("[name=password]", "any");
  await press(page, "Sign-in");
  if (page.url().includes("/interaction/")) await press(page, "Continue");
}
