import type { Needs } from "../../../application/ports/ports.ts";
import { dropSession } from "../../../application/sessions/end_sessions.ts";
import { operator } from "../../../domain/caller.ts";
import type { IssuedTokens } from "../../../domain/sessions/access_token.ts";
import { isReadable } from "../../../domain/sessions/session.ts";
import type { Client } from "../domain/client.ts";
import { aimedAtUrl, demandTarget } from "../domain/target.ts";
import { grantIdOf, invalidCode, issuedAtOf, mayBeUnderWay, openCode, type Redemption, spendCode } from "./codes.ts";
import { changeClient, type ClientPorts } from "./manage_clients.ts";
import { type GrantPorts, openGrant } from "./open_grant.ts";

/** RFC 6749 section 4.1.3. */
export async function redeemCode(
  ports: GrantPorts & ClientPorts & Needs<"tickets">,
  request: Redemption & { resource?: string | string[] },
): Promise<IssuedTokens> {
  const { client, caller } = request;
  const now = ports.clock.now();
  const code = openCode(ports, request);
  demandTarget(request.resource, aimedAtUrl(client, code.resource, ports.resources) ?? client);
  if (request.verifier && client.pkceOnceUsed && !client.pkce) await requirePkce(ports, client);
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
    agreedAt: issuedAtOf(code),
    scopes: code.scopes,
    resource: code.resource,
    nonce: code.nonce ?? undefined,
  });
}

/** An app that can do PKCE gains nothing from leaving it out, and an attacker would (RFC 9700 section 4.8). */
async function requirePkce(ports: ClientPorts, { id }: Client): Promise<void> {
  const decide = (client: Client): Client => ({ ...client, pkce: client.pkce || client.pkceOnceUsed });
  await changeClient(ports, id, { caller: operator("system"), what: "has used PKCE, and now has to", decide });
}
