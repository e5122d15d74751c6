import { BatonError } from "../../domain/errors.ts";
import { LEEWAY_MS } from "../../domain/policy.ts";
import { type AccessClaims, invalidAccessToken } from "../../domain/sessions/access_token.ts";
import { BadProof, missingProof } from "../../domain/sessions/binding.ts";
import type { VerifiedToken } from "../ports/access_tokens.ts";
import type { Needs } from "../ports/ports.ts";

export type CheckPorts = Needs<"verifier" | "revocations" | "clock">;

export type TokenCheck =
  | { status: "missing" | "invalid" }
  | { status: "valid" | "expired" | "premature" | "revoked" | "key_revoked" | "unproved"; claims: AccessClaims };

/** Which registered apps' tokens a check takes. Without it, a check takes only Baton's own. */
export type AppFilter = (claims: AccessClaims) => boolean;

/** Reads no store: the keys and the revocations are copies in memory. */
export async function checkAccessToken(
  ports: CheckPorts,
  token: string | undefined,
  apps?: AppFilter,
): Promise<TokenCheck> {
  if (token === undefined) return { status: "missing" };
  const verified = await ports.verifier.verify(token);
  if (!verified) return { status: "invalid" };
  await ports.revocations.ensureFresh();
  return judge(ports, verified, apps);
}

/** An access token, as a request brings it. */
export interface PresentedToken {
  accessToken?: string;
  /** If it comes with a DPoP proof: checks that, and gives its key's thumbprint or fails with `invalid_proof`. */
  proveKey?(): Promise<string>;
}

/** The only check that a bound token passes. The token comes first, so that a stranger costs no second signature. */
export function checkPresented(ports: CheckPorts, presented: PresentedToken, apps?: AppFilter): Promise<TokenCheck> {
  const { accessToken, proveKey } = presented;
  const checking = checkAccessToken(ports, accessToken, apps);
  return !proveKey ? checking : checking.then(async (check) => {
    if (check.status === "valid") {
      throw new BadProof("comes with a token that is not bound. Send that as a bearer token");
    }
    if (check.status !== "unproved") return check;
    if (await proveKey() !== check.claims.keyThumbprint) throw new BadProof("is by another key than the token's");
    return { status: "valid", claims: check.claims };
  });
}

/** For those who only ask about a token, and let no one in by it. */
export function isInForce(
  check: TokenCheck,
): check is Extract<TokenCheck, { claims: unknown }> & { status: "valid" | "unproved" } {
  return check.status === "valid" || check.status === "unproved";
}

/** The check of `checkAccessToken`, if it can be made without waiting for a signature or a catch-up. */
export function checkKnownToken(ports: CheckPorts, token: string): TokenCheck | undefined {
  const verified = ports.verifier.recall(token);
  return verified && ports.revocations.isFresh() ? judge(ports, verified) : undefined;
}

function judge({ revocations, clock }: CheckPorts, token: VerifiedToken, apps?: AppFilter): TokenCheck {
  const { claims, keyState, revokedBy } = token;
  if (claims.app ? !apps?.(claims) : apps) return { status: "invalid" };
  const now = clock.now();
  if (keyState === "revoked" || revocations.has(revokedBy.key)) return { status: "key_revoked", claims };
  if (revocations.has(revokedBy.session) || revocations.has(revokedBy.user)) return { status: "revoked", claims };
  if (revokedBy.client && revocations.has(revokedBy.client)) return { status: "revoked", claims };
  if (now >= claims.expiresAt || keyState === "retired") return { status: "expired", claims };
  // Genuine, but signed before a clock was set back.
  if (token.notBefore > now + LEEWAY_MS) return { status: "premature", claims };
  return { status: claims.keyThumbprint === undefined ? "valid" : "unproved", claims };
}

export function refusalFor(status: Exclude<TokenCheck["status"], "valid">): BatonError {
  switch (status) {
    case "missing":
      return new BatonError("missing_token", "Log in, then send the access token as Authorization: Bearer <token>.");
    case "invalid":
    case "premature":
      return invalidAccessToken();
    case "expired":
      return new BatonError("token_expired", "The access token has expired. Refresh it, or add X-Refresh-Token.");
    case "revoked":
      return new BatonError("token_revoked", "This session has ended. Log in again.");
    case "unproved":
      return missingProof();
    case "key_revoked":
      return new BatonError("invalid_token", "The key that signed this access token was revoked. Refresh the token.");
  }
}
