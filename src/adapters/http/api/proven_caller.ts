import type { Context } from "hono";
import { recordBadProof } from "../../../application/sessions/bound_sessions.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BadProof } from "../../../domain/sessions/binding.ts";
import { ownTarget } from "../guard/proof_target.ts";
import type { Services } from "../routing/services.ts";

export const PROOF_HEADER = {
  DPoP: "A proof (RFC 9449). It binds a new session to its key, and a bound one needs it.",
};

/** The caller with the key of the request's DPoP proof, if it has one. A bad one is recorded against `refreshToken`. */
export function provenCaller(
  { ports, proofs, settings }: Services,
  { c, caller }: { c: Context; caller: Caller },
  refreshToken?: string,
): Caller | Promise<Caller> {
  const request = c.req.raw;
  const proof = request.headers.get("DPoP");
  if (proof === null) return caller;
  return proofs.check(proof, ownTarget(settings.issuer, request)).then(
    (keyThumbprint) => ({ ...caller, keyThumbprint }),
    async (error: unknown) => {
      if (refreshToken && error instanceof BadProof && !error.nonce) await recordBadProof(ports, refreshToken, caller);
      throw error;
    },
  );
}
