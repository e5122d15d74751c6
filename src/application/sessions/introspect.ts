import type { User } from "../../domain/accounts/user.ts";
import type { AccessClaims } from "../../domain/sessions/access_token.ts";
import { mayUse, type Session, sessionExpiry } from "../../domain/sessions/session.ts";
import type { Needs } from "../ports/ports.ts";
import { checkAccessToken, type CheckPorts } from "./check_access_token.ts";
import { type FindPorts, findTokenSession } from "./find_token_session.ts";

export type Introspection =
  | { kind: "inactive" }
  | { kind: "access"; claims: AccessClaims }
  | { kind: "refresh"; session: Session; user: User; expiresAt: number };

/** Tells whether a token of either kind is good, and changes nothing: asking about a spent token is not reuse. */
export async function introspect(
  ports: CheckPorts & FindPorts & Needs<"users" | "policy">,
  token: string,
): Promise<Introspection> {
  const check = await checkAccessToken(ports, token);
  if (check.status === "valid") return { kind: "access", claims: check.claims };

  const found = await findTokenSession(ports, token);
  if (found.status !== "found" || found.generation < found.session.generation) return { kind: "inactive" };
  const { session } = found;
  await ports.revocations.ensureFresh();
  const user = ports.revocations.has(session.id) ? null : await ports.users.findById(session.userId);
  const expiresAt = sessionExpiry(session, ports.policy);
  if (!user || !mayUse(user, session, ports.policy) || ports.clock.now() >= expiresAt) return { kind: "inactive" };
  return { kind: "refresh", session, user, expiresAt };
}
