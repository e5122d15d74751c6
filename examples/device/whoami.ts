// Logs in from a terminal that has no browser:
//   baton client create Whoami --public --device-flow --client-id whoami
//   deno run --allow-net examples/device/whoami.ts http://localhost:8000 whoami

import * as oidc from "openid-client";

const [issuer = "http://localhost:8000", clientId = "whoami"] = Deno.args;
const execute = /^http:\/\/(localhost|127\.0\.0\.1):/.test(issuer) ? [oidc.allowInsecureRequests] : [];

try {
  const config = await oidc.discovery(new URL(issuer), clientId, undefined, oidc.None(), { execute });
  const request = await oidc.initiateDeviceAuthorization(config, { scope: "openid profile" });
  console.log(`Open ${request.verification_uri} and enter ${request.user_code}`);
  const tokens = await oidc.pollDeviceAuthorizationGrant(config, request);
  const user = await oidc.fetchUserInfo(config, tokens.access_token, tokens.claims()!.sub);
  console.log(`You are ${user.preferred_username}.`);
  // A real command keeps the refresh token in the system's keychain, and replaces it at each refresh.
  await oidc.tokenRevocation(config, tokens.refresh_token!);
} catch (error) {
  if (error instanceof oidc.ResponseBodyError) console.error(error.error_description);
  else console.error(`No login at ${issuer}: ${(error as Error).message}`);
  Deno.exit(1);
}
