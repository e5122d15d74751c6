import { exportJWK, generateKeyPair, SignJWT } from "jose";

export const BINDING = { issuer: "https://auth.example.test", deviceBinding: "on" };

/** The browser's side of Device Bound Session Credentials, by hand. */
export async function bindingBrowser(api, alg = "ES256") {
  const { publicKey, privateKey } = await generateKeyPair(alg);
  const jwk = await exportJWK(publicKey);
  const sign = (jti, header = {}) =>
    new SignJWT({ jti }).setProtectedHeader({ typ: "dbsc+jwt", alg, ...header }).sign(privateKey);
  const ask = (handle, headers) =>
    api.post("/device-binding/refresh", undefined, { headers: { "Sec-Secure-Session-Id": handle, ...headers } });
  return {
    ask,
    sign,
    register: async (challenge, headers) =>
      api.post("/device-binding/register", undefined, {
        headers: { "Secure-Session-Response": await sign(challenge, { jwk }), ...headers },
      }),
    async renew(handle, headers) {
      const asked = await ask(handle, headers);
      if (asked.status !== 403) return asked;
      const signed = await sign(/^"([^"]+)"/.exec(asked.headers.get("Secure-Session-Challenge"))[1]);
      return { ...await ask(handle, { ...headers, "Secure-Session-Response": signed }), signed };
    },
  };
}

export function challengesOf({ headers }) {
  return [...(headers.get("Secure-Session-Registration") ?? "").matchAll(/challenge="([^"]+)"/g)].map(([, challenge]) =>
    challenge
  );
}
