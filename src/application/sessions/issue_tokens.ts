import type { User } from "../../domain/accounts/user.ts";
import { type AccessClaims, accessClaims, type IssuedTokens } from "../../domain/sessions/access_token.ts";
import { boundCookieSeconds } from "../../domain/sessions/binding.ts";
import { formatRefreshToken, macInput } from "../../domain/sessions/refresh_token.ts";
import { type Session, sessionExpiry } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type IssuePorts = Needs<"signer" | "crypto" | "policy">;

export interface IssueTerms {
  session: Session;
  user: User;
  now: number;
  /** Binds the access token. */
  keyThumbprint?: string;
}

/**
 * The pair for a session's present generation. `now` must be from before the session was read: a logout that comes
 * later is then sure to stay in the revocation log for longer than this access token lives.
 */
export async function issueTokens(
  { signer, crypto, policy }: IssuePorts,
  { session, user, now, keyThumbprint, adapt }: IssueTerms & { adapt?(claims: AccessClaims): AccessClaims },
): Promise<IssuedTokens> {
  const own = accessClaims(session, { user, tokenId: crypto.uuid(), now, policy });
  const adapted = adapt?.(own) ?? own;
  const claims = keyThumbprint === undefined ? adapted : { ...adapted, keyThumbprint };
  const seconds = (claims.expiresAt - claims.issuedAt) / 1000;
  return {
    accessToken: await signer.sign(claims),
    refreshToken: refreshTokenOf({ crypto }, session),
    expiresInSeconds: session.binding?.browser ? boundCookieSeconds(seconds) : seconds,
    refreshExpiresInSeconds: Math.ceil((sessionExpiry(session, policy) - now) / 1000),
    principal: claims.principal,
    isBound: keyThumbprint !== undefined,
  };
}

export function refreshTokenOf({ crypto }: Needs<"crypto">, session: Session): string {
  const { id: sessionId, generation } = session;
  return formatRefreshToken({ sessionId, generation, mac: crypto.mac(macInput(session, generation)) });
}

export interface PresentingApp {
  /** As its grants have it. */
  id: string;
  /** As its tokens have it. */
  clientId: string;
  /** How long the network that has spent a token may present it again. */
  graceMs?: number;
  hasSecret?: boolean;
  /** Whether what the app was granted still holds. */
  admits(session: Session, user: User): Promise<boolean>;
  issue(ports: IssuePorts, terms: IssueTerms): Promise<IssuedTokens>;
}
