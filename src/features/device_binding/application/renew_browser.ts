import { type RotatePorts, rotateRefresh } from "../../../application/rotate_refresh.ts";
import { recordBadProof } from "../../../application/sessions/bound_sessions.ts";
import { refreshTokenOf } from "../../../application/sessions/issue_tokens.ts";
import { endOwnSession } from "../../../application/sessions/log_out_session.ts";
import { isSignedTicket, signTicket } from "../../../application/tickets/signed_tickets.ts";
import type { Caller } from "../../../domain/caller.ts";
import { hasCode } from "../../../domain/errors.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { isKeyOf, missingProof } from "../../../domain/sessions/binding.ts";
import { parseRefreshToken } from "../../../domain/sessions/refresh_token.ts";
import type { BindingPorts } from "./ports.ts";

const CHALLENGE_MS = 2 * 60_000;

export interface BrowserRenewal {
  handle: string;
  /** Absent until the browser has been given a challenge. */
  signed: string | undefined;
  /** Its cookies, which it leaves out if another site has caused the renewal. So the key alone has to do. */
  refreshTokens: readonly string[];
  /** The sessions that it has logged out of while it could not prove itself. */
  leftIds: readonly string[];
  caller: Caller;
}

export type Renewed = { next: "sign"; challenge: string } | { next: "forget" } | {
  next: "go_on";
  tokens: IssuedTokens;
};

export async function renewBrowser(ports: RotatePorts & BindingPorts, request: BrowserRenewal): Promise<Renewed> {
  const { handle, signed, refreshTokens, caller } = request;
  const [, id, publicKey] = /^([\w-]{22})\.([\w-]{1,2000})$/.exec(handle) ?? [];
  const held = refreshTokens.find((token) => parseRefreshToken(token)?.sessionId === id);
  // A browser that has logged in anew must not be given its earlier session back.
  const isLeft = request.leftIds.includes(id);
  const session = id && (held || isLeft || refreshTokens.length === 0) ? await ports.sessions.find(id) : null;
  // If a failover has lost the binding, the cookies go on as those of any other browser.
  if (!session?.binding?.browser) return { next: "forget" };

  const proof = signed === undefined ? undefined : await ports.browserProofs.verify(signed, publicKey);
  if (proof === null || !isKeyOf(session.binding, await ports.browserProofs.thumbprintOf(publicKey) ?? undefined)) {
    if (held) await recordBadProof(ports, held, caller);
    throw missingProof();
  }
  // The rotation below outdates the challenge, so it works once with no record of it.
  const purpose = `renew ${id} ${session.generation}`;
  if (!proof || !isSignedTicket(ports, proof.challenge, purpose)) {
    return { next: "sign", challenge: signTicket(ports, purpose, CHALLENGE_MS) };
  }
  if (isLeft) return endOwnSession(ports, session, caller).then(() => ({ next: "forget" }));
  try {
    const refreshToken = refreshTokenOf(ports, session);
    return {
      next: "go_on",
      tokens: await rotateRefresh(ports, { refreshToken, caller: { ...caller, keyThumbprint: proof.thumbprint } }),
    };
  } catch (error) {
    if (hasCode(error, "invalid_refresh_token")) return { next: "forget" };
    throw error;
  }
}
