import { macInput, parseRefreshToken } from "../../domain/sessions/refresh_token.ts";
import type { Session } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";

export type FindPorts = Needs<"sessions" | "crypto">;

export type TokenSession =
  | { status: "invalid" | "gone" }
  | { status: "found"; session: Session; generation: number };

/** The session that issued a refresh token, spent or not. A session id is no secret; only the MAC is proof. */
export async function findTokenSession({ sessions, crypto }: FindPorts, refreshToken: string): Promise<TokenSession> {
  const token = parseRefreshToken(refreshToken);
  if (!token) return { status: "invalid" };
  const session = await sessions.find(token.sessionId);
  if (!session) return { status: "gone" };
  if (!crypto.isMacOf(macInput(session, token.generation), token.mac)) return { status: "invalid" };
  return { status: "found", session, generation: token.generation };
}
