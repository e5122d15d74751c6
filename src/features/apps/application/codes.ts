import type { Needs } from "../../../application/ports/ports.ts";
import { expiryOf, signTicket, spendSignedTicket } from "../../../application/tickets/signed_tickets.ts";
import type { Caller } from "../../../domain/caller.ts";
import { OAuthError } from "../../../domain/oauth_error.ts";
import { BadProof } from "../../../domain/sessions/binding.ts";
import { asOpened, type Session } from "../../../domain/sessions/session.ts";
import { packSalt } from "../../../domain/sessions/session_codec.ts";
import type { AuthorizationRequest } from "../domain/authorization_request.ts";
import type { Client } from "../domain/client.ts";

/** RFC 6749 section 4.1.2 allows ten minutes. An app redeems its code at once. */
const LIFETIME_MS = 60_000;

/** What a code carries, sealed. It is a signed ticket, so nothing is stored until it is spent. */
export interface Code {
  ticket: string;
  sessionId: string;
  scopes: readonly string[];
  nonce: string | null;
  resource: string | undefined;
}

export interface Redemption {
  code: string;
  client: Client;
  redirectUri: string | undefined;
  verifier: string | undefined;
  caller: Caller;
}

export function issueCode(
  ports: Needs<"crypto" | "clock">,
  { scopes, nonce, challenge, resource, keyThumbprint }: AuthorizationRequest,
  { client, redirectUri, session }: { client: Client; redirectUri: string; session: Session },
): string {
  const { crypto } = ports;
  const ticket = signTicket(ports, scopeOf(session), LIFETIME_MS);
  const fields = [ticket, client.id, crypto.digest(redirectUri), session.id, scopes, nonce, challenge];
  // An earlier release takes only the first form, and would ignore the resource and the key.
  return crypto.seal(
    resource || keyThumbprint
      ? `code2 ${JSON.stringify([...fields, resource?.url, keyThumbprint])}`
      : `code ${JSON.stringify(fields)}`,
  );
}

/** Fails unless the request is all that the code asks for. Does not spend it, nor look at its age. */
export function openCode(
  { crypto }: Needs<"crypto">,
  { code, client, redirectUri = "", verifier, caller }: Redemption,
): Code {
  const json = /^code2? (.*)/s.exec(crypto.unseal(code) ?? "")?.[1];
  const [ticket, clientId, redirectHash, sessionId, scopes, nonce, challenge, resource, key] = JSON.parse(json ?? "[]");
  if (clientId !== client.id) throw invalidCode();
  if (redirectHash !== crypto.digest(redirectUri)) {
    throw new OAuthError("invalid_grant", "redirect_uri must be the one that the code was sent to.");
  }
  // RFC 9700 section 4.8.2: a verifier with no challenge means that someone has taken the challenge out.
  const answer = verifier && /^[\w.~-]{43,128}$/.test(verifier) ? crypto.sha256(verifier) : verifier && "malformed";
  if (challenge !== (answer || null)) {
    throw new OAuthError(
      "invalid_grant",
      "code_verifier must match the code_challenge, and be left out if there was none.",
    );
  }
  if (!challenge && client.pkce) throw new OAuthError("invalid_grant", "This app now has to use PKCE. Log in again.");
  // RFC 9449 section 10.
  if (key && key !== caller.keyThumbprint) throw new BadProof("has to be by the key that dpop_jkt named");
  return { ticket, sessionId, scopes, nonce, resource: resource ?? undefined };
}

/** Of two racing calls, one gets true. */
export function spendCode(
  ports: Needs<"tickets" | "crypto" | "clock">,
  code: Code,
  session: Session,
): Promise<boolean> {
  return spendSignedTicket(ports, code.ticket, scopeOf(session));
}

export function issuedAtOf({ ticket }: Code): number {
  return expiryOf(ticket) - LIFETIME_MS;
}

/** Whether a use of it may still be opening its grant. */
export function mayBeUnderWay({ clock }: Needs<"clock">, { ticket }: Code): boolean {
  return clock.now() < expiryOf(ticket) + LIFETIME_MS;
}

/** Known from the code alone, so that a second use can end what the first has opened. */
export function grantIdOf({ crypto }: Needs<"crypto">, { ticket }: Code): string {
  return `g${crypto.digest(`grant ${ticket}`).slice(1)}`;
}

export function invalidCode(): OAuthError {
  return new OAuthError("invalid_grant", "The code is wrong, used or expired, or its user has logged out.");
}

/** With the salt, the server secret alone cannot make a code. */
function scopeOf(session: Session): string {
  return `code ${packSalt(asOpened(session))}`;
}
