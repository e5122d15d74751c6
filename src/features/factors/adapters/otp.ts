import type { Otp } from "../application/ports.ts";

export const STEP_MS = 30_000;

/** SHA-1, 6 digits and 30 seconds, since some apps ignore anything else. The library is loaded on first use. */
export function createOtp(productName: string): Otp {
  return {
    newSecret: async () => new (await import("otpauth")).Secret({ size: 20 }).base32,
    uriOf(secret, username) {
      // A colon divides the label, and some apps take an encoded one for that too.
      const [issuer, account] = [productName, username].map((text) => encodeURIComponent(text.replaceAll(":", "")));
      return `otpauth://totp/${issuer}:${account}?secret=${secret}&issuer=${issuer}`;
    },
    async stepOf(code, { secret, now }) {
      const { HOTP, Secret } = await import("otpauth");
      const terms = { token: code, secret: Secret.fromBase32(secret), window: 0 };
      const step = Math.floor(now / STEP_MS);
      return [step + 1, step, step - 1].find((counter) => HOTP.validate({ ...terms, counter }) === 0) ?? null;
    },
  };
}

/** What an authenticator app shows at that time. */
export async function codeAt(secret: string, now: number): Promise<string> {
  const { Secret, TOTP } = await import("otpauth");
  return TOTP.generate({ secret: Secret.fromBase32(secret), timestamp: now });
}
