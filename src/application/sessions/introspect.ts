import type { User } from "../../domain/accounts/user.ts";
import { type AccessClaims, CLIENT_ID } from "../../domain/sessions/access_token.ts";
import { isLive, type Session, sessionExpiry } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";
import { type AppFilter, checkAccessToken, type CheckPorts, isInForce } from "./check_access_token.ts";
import { type FindPorts, findTokenSession } from "./find_token_session.ts";
import type { PresentingApp } from "./issue_tokens.ts";

export type Introspection =
  | { kind: "inactive" }
  | { kind: "access"; claims: AccessClaims }
  | { kind: "refresh"; session: Session; user: User; clientId: string; expiresAt: number };

/**
 * Tells whether a token of either kind is good, and changes nothing: asking about a spent token is not reuse. Of refresh
 * tokens, an app learns only of its own, and anyone else only of Baton's.
 */
export async function introspect(
  ports: CheckPorts & FindPorts & Needs<"users" | "policy">,
  token: string,
  app?: Omit<PresentingApp, "issue"> & { sees: AppFilter },
): Promise<Introspection> {
  const check = await checkAccessToken(ports, token, app?.sees);
  if (isInForce(check)) return { kind: "access", claims: check.claims };

  const found = await findTokenSession(ports, token, app?.id);
  if (found.status !== "found" || found.generation < found.session.generation) return { kind: "inactive" };
  const { session } = found;
  const { revocations, policy, clock } = ports;
  await revocations.ensureFresh();
  const user = revocations.has(session.id) ? null : await ports.users.findById(session.userId);
  if (!user || !isLive(session, user, { now: clock.now(), policy })) return { kind: "inactive" };
  if (app && !await app.admits(session, user)) return { kind: "inactive" };
  return {
    kind: "refresh",
    session,
    user,
    clientId: app?.clientId ?? CLIENT_ID,
    expiresAt: sessionExpiry(session, policy),
  };
}
