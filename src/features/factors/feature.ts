import type { Feature } from "../feature.ts";
import { createOtp } from "./adapters/otp.ts";
import { addTestTotp } from "./adapters/testing.ts";
import { createWebAuthn } from "./adapters/webauthn/webauthn.ts";
import { useCode } from "./application/codes.ts";
import { passkeysAsWaysIn } from "./application/passkeys.ts";
import type { AuthenticatorPorts } from "./application/ports.ts";
import { stepDue } from "./application/second_step.ts";
import { resealTotpSecrets } from "./application/totp.ts";

/** Authenticator apps, recovery codes and passkeys. */
export const factors: Feature<AuthenticatorPorts> = {
  ports: ({ settings, logger }) => ({
    otp: createOtp(settings.productName),
    webauthn: createWebAuthn(settings, logger),
  }),
  answers: (ports) => ({
    wayInLists: [(user) => passkeysAsWaysIn(ports, user)],
    secondFactors: {
      stepDue: (user, ticket) => stepDue(ports, user, ticket),
      takesCode: ({ factors }) => factors.totp !== null,
      useCode: (holder, attempt) => useCode(ports, holder, attempt),
    },
  }),
  upkeep(ports, { settings, logger, isStopped }) {
    let hasOldSeals = settings.previousSecret !== undefined;
    return async () => {
      if (!hasOldSeals) return;
      const moved = await resealTotpSecrets(ports, isStopped);
      if (!isStopped()) logger.log("info", "authenticator secrets are under the current secret", { moved });
      hasOldSeals = false;
    };
  },
  http: () => import("./adapters/http.ts"),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: ["factors_changed", "recovery_code_used"],
  commands: () => import("./adapters/commands.ts"),
  testing: (ports, clock) => ({ addTotp: (username: string) => addTestTotp(ports, clock, username) }),
};
