import { type Caller, networkOf } from "../domain/caller.ts";
import { BatonError } from "../domain/errors.ts";
import type { IssuedTokens } from "../domain/sessions/access_token.ts";
import { missingProof } from "../domain/sessions/binding.ts";
import { invalidRefreshToken } from "../domain/sessions/refresh_token.ts";
import type { RetryProof } from "../domain/sessions/retry.ts";
import { decideRotation } from "../domain/sessions/rotation.ts";
import type { Session } from "../domain/sessions/session.ts";
import type { RotationOutcome } from "./ports/monitor.ts";
import type { Needs } from "./ports/ports.ts";
import { type BoundPorts, recordUnlessExcused, vouchingToken } from "./sessions/bound_sessions.ts";
import { type EndPorts, endSessions } from "./sessions/end_sessions.ts";
import { type FindPorts, findTokenSession } from "./sessions/find_token_session.ts";
import { type IssuePorts, type IssueTerms, issueTokens, type PresentingApp } from "./sessions/issue_tokens.ts";
import { endStolenSession } from "./sessions/log_out_session.ts";

export type RotatePorts = Needs<"users" | "monitor"> & FindPorts & IssuePorts & EndPorts & BoundPorts;

export interface RefreshRequest {
  refreshToken: string;
  retryKey?: string;
  /** The token came in a cookie. */
  byCookie?: boolean;
  /** It came with a valid access token, and its holder did not ask for it to be spent. So it proves no theft. */
  isEarly?: boolean;
  /** The access cookie that came with it. */
  accessToken?: string;
  /** A browser that has the key may not have been able to prove so here, as at another origin than Baton's. */
  isExcused?: boolean;
  caller: Caller;
  /** The registered app that presents it, if any. */
  app?: PresentingApp;
}

export async function rotateRefresh(ports: RotatePorts, request: RefreshRequest): Promise<IssuedTokens> {
  const { users, sessions, revocations, signer, policy } = ports;
  const { app } = request;
  const issue = app?.issue ?? issueTokens;
  await revocations.ensureFresh();
  const now = ports.clock.now();
  // "Log everyone out" replaces the key after it has changed the users, so a new key must not sign for an older read.
  const { keyId } = signer;

  const found = await findTokenSession(ports, request.refreshToken, app?.id);
  if (found.status !== "found") throw refuse(ports, "invalid");
  const { session, generation } = found;

  // A revoked session that is still stored was left by a crash or came back from a snapshot. It has no user any more.
  const owner = revocations.has(session.id) ? null : await users.findById(session.userId);
  const user = owner && (!app || await app.admits(session, owner)) ? owner : null;
  const proven = request.caller.keyThumbprint;
  const proof = retryProof(ports, request);
  const decision = decideRotation(session, {
    generation,
    proof,
    keyThumbprint: proven,
    takesAnyKey: app?.hasSecret,
    user,
    now,
    policy,
  });
  // A browser proves nothing with the requests that carry its access cookie.
  const keyThumbprint = session.binding?.browser ? undefined : proven;

  switch (decision.outcome) {
    case "rotated":
    case "recovered":
    case "recovered_late": {
      // Signed first: once the old token is spent, nothing may fail.
      const tokens = await issue(ports, { session: decision.next, user: decision.user, now, keyThumbprint });
      if (signer.keyId !== keyId) return rotateRefresh(ports, request);
      const won = isUnchanged(session, decision.next) || await sessions.replace(decision.next, session.generation);
      if (!won) return rotateRefresh(ports, request);
      ports.monitor.rotation(decision.outcome);
      return tokens;
    }
    case "replayed": {
      const tokens = await issue(ports, { session, user: decision.user, now, keyThumbprint });
      if (signer.keyId !== keyId) return rotateRefresh(ports, request);
      ports.monitor.rotation(decision.outcome);
      return tokens;
    }
    case "unproved": {
      const tokens = await withoutKey(ports, { session, user: decision.user, now }, request);
      return signer.keyId === keyId ? tokens : rotateRefresh(ports, request);
    }
    case "reused":
      if (request.isEarly) throw invalidRefreshToken();
      await endStolenSession(ports, session, { user: decision.user, caller: request.caller });
      throw refuse(ports, decision.outcome);
    case "withdrawn":
      await endSessions(ports, [session]);
      throw refuse(ports, decision.outcome);
    case "expired":
      throw refuse(ports, decision.outcome);
  }
}

/** Spends nothing. A bound browser's valid access cookie is brought up to date, but lasts no longer than it would have. */
async function withoutKey(ports: RotatePorts, terms: IssueTerms, request: RefreshRequest): Promise<IssuedTokens> {
  const held = await vouchingToken(ports, terms.session, request.accessToken);
  if (held) {
    return issueTokens(ports, {
      ...terms,
      adapt: (claims) => ({ ...claims, expiresAt: Math.min(claims.expiresAt, held.expiresAt) }),
    });
  }
  await recordUnlessExcused(ports, terms.session, request);
  throw refuse(ports, "unproved");
}

function retryProof(
  { crypto }: Needs<"crypto">,
  { retryKey, byCookie, app, caller }: RefreshRequest,
): RetryProof | null {
  if (retryKey !== undefined) return { keyHash: crypto.digest(retryKey) };
  if (!byCookie && !app?.graceMs) return null;
  const network = networkOf(caller.address);
  const networkHash = network === null ? "" : crypto.digest(network);
  return app?.graceMs ? { networkHash, graceMs: app.graceMs } : { networkHash };
}

/** Only a generation's first late recovery is written down. Behind a proxy that drops cookies, every request is one. */
function isUnchanged(session: Session, next: Session): boolean {
  return next.generation === session.generation && next.retry === session.retry;
}

function refuse({ monitor }: Needs<"monitor">, outcome: RotationOutcome): BatonError {
  monitor.rotation(outcome);
  if (outcome === "unproved") return missingProof();
  if (outcome !== "reused") return invalidRefreshToken();
  return new BatonError(
    "refresh_token_reused",
    "This refresh token was already used, so it may have been stolen and its session has ended. Log in again.",
  );
}
