import { macInput, parseRefreshToken } from "../../domain/sessions/refresh_token.ts";
import { isReadable, type Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type FindPorts = Needs<"sessions" | "crypto">;

export const ANY_CLIENT: unique symbol = Symbol();

export type TokenSession =
  | { status: "invalid" | "gone" }
  | { status: "found"; session: Session; generation: number };

/**
 * The session that issued a refresh token, spent or not. A session id is no secret; only the MAC is proof. An app's
 * token is found only with the id that its grant names, and Baton's own only without one.
 */
export async function findTokenSession(
  { sessions, crypto }: FindPorts,
  refreshToken: string,
  clientId?: string | typeof ANY_CLIENT,
): Promise<TokenSession> {
  const token = parseRefreshToken(refreshToken);
  if (!token) return { status: "invalid" };
  const session = await sessions.find(token.sessionId);
  if (!session) return { status: "gone" };
  const isGenuine = isReadable(session) && crypto.isMacOf(macInput(session, token.generation), token.mac);
  if (!isGenuine || (session.grant?.clientId !== clientId && clientId !== ANY_CLIENT)) return { status: "invalid" };
  return { status: "found", session, generation: token.generation };
}
