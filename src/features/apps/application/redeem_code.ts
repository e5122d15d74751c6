import type { Needs } from "../../../application/ports/ports.ts";
import { dropSession } from "../../../application/sessions/end_sessions.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { isReadable } from "../../../domain/sessions/session.ts";
import { grantIdOf, invalidCode, mayBeUnderWay, openCode, type Redemption, spendCode } from "./codes.ts";
import { type GrantPorts, openGrant } from "./open_grant.ts";

/** RFC 6749 section 4.1.3. */
export async function redeemCode(
  ports: GrantPorts & Needs<"tickets">,
  request: Redemption & { caller: Caller },
): Promise<IssuedTokens> {
  const { client, caller } = request;
  const now = ports.clock.now();
  const code = openCode(ports, request);
  const id = grantIdOf(ports, code);
  const origin = await ports.sessions.find(code.sessionId);
  if (!origin || !isReadable(origin) || !await spendCode(ports, code, origin)) {
    // RFC 6749 section 4.1.2. The first use may still be under way, so its grant is revoked unseen.
    if (mayBeUnderWay(ports, code) || await ports.sessions.find(id)) {
      await dropSession(ports, { id, accessTtlMs: ports.policy.accessTtlMs });
    }
    throw invalidCode();
  }

  return openGrant(ports, {
    id,
    origin,
    now,
    client,
    caller,
    scopes: code.scopes,
    nonce: code.nonce ?? undefined,
  });
}
