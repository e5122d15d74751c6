import { compactVerify, createRemoteJWKSet, customFetch, errors, type FetchImplementation } from "jose";

/**
 * In place of openid-client's own check, which reads a provider's keys at most once a minute and so refuses every login
 * just after a change of key. Only the provider can cause a further read, since the token comes from its own endpoint.
 */
export function signatureCheck(jwksUri: URL, send: FetchImplementation): (idToken: string) => Promise<void> {
  const keys = createRemoteJWKSet(jwksUri, {
    cacheMaxAge: 5 * 60_000,
    cooldownDuration: Infinity,
    [customFetch]: send,
  });
  return async (idToken) => {
    const wasKnown = keys.fresh;
    await compactVerify(idToken, keys).catch(async (error: unknown) => {
      if (!wasKnown || !(error instanceof errors.JOSEError)) throw error;
      await keys.reload();
      await compactVerify(idToken, keys);
    });
  };
}
