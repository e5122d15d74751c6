import { Buffer } from "node:buffer";
import { isIP } from "node:net";
import { describeError, type Logger } from "../../../../adapters/log/logger.ts";
import type { Settings } from "../../../../adapters/settings/settings.ts";
import type { WebAuthn } from "../../application/ports.ts";
import type { Passkey } from "../../domain/factors.ts";

/** EdDSA, ES256 and RS256. */
const ALGORITHMS = [-8, -7, -257];
const TIMEOUT_MS = 5 * 60_000;

/** The library takes 200 ms to load, so only a credential that has to be verified loads it. */
export function createWebAuthn(
  { issuer, productName, allowedOrigins }: Pick<Settings, "issuer" | "productName" | "allowedOrigins">,
  logger: Logger,
): WebAuthn {
  function refused(error: unknown): null {
    // A JSON parser quotes what it could not read.
    logger.log("info", "passkey refused", {
      cause: error instanceof SyntaxError ? "it is malformed" : describeError(error).slice(0, 200),
    });
    return null;
  }
  const { hostname, origin, protocol } = new URL(issuer);
  const isSecure = protocol === "https:" || /(^|\.)localhost$/.test(hostname);
  const rpId = isSecure && !isIP(hostname.replace(/[[\]]/g, "")) ? hostname : null;
  const expected = { rpId: hostname, origins: [origin, ...allowedOrigins], algorithms: ALGORITHMS };
  const described = (passkeys: Passkey[]): object[] =>
    passkeys.map(({ id, transports }) => ({ type: "public-key", id, transports }));
  const encoded = (challenge: string): string => Buffer.from(challenge).toString("base64url");
  return {
    rpId,
    creationOptions: ({ challenge, userHandle, username, existing }) => ({
      challenge: encoded(challenge),
      rp: { id: rpId, name: productName },
      user: { id: userHandle, name: username, displayName: username },
      pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: "public-key", alg })),
      excludeCredentials: described(existing),
      authenticatorSelection: { residentKey: "required", requireResidentKey: true, userVerification: "required" },
      attestation: "none",
      timeout: TIMEOUT_MS,
    }),
    requestOptions: ({ challenge, allowed }) => ({
      challenge: encoded(challenge),
      rpId,
      allowCredentials: described(allowed),
      userVerification: allowed.length > 0 ? "preferred" : "required",
      timeout: TIMEOUT_MS,
    }),
    verifyCreation: async (credential) =>
      (await import("./verify.ts")).verifyCreation(credential, expected).catch(refused),
    verifyAssertion: async (credential, passkey) =>
      (await import("./verify.ts")).verifyAssertion(credential, passkey, expected).catch(refused),
  };
}
