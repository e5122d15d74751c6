import type { Context } from "hono";
import { SessionCookies } from "../../adapters/http/guard/cookies.ts";
import { Guard } from "../../adapters/http/guard/guard.ts";
import { Origins } from "../../adapters/http/guard/origins.ts";
import { peerAddress } from "../../adapters/http/plumbing/peer.ts";
import { PublicKeys } from "../../adapters/jose/public_keys.ts";
import { JoseVerifier } from "../../adapters/jose/verifier.ts";
import { describeError } from "../../adapters/log/logger.ts";
import { RemoteBaton, type RemoteOptions } from "../../adapters/remote/remote_baton.ts";
import { systemClock } from "../../adapters/time/system_clock.ts";
import { untilSuccess } from "../../adapters/time/until_success.ts";
import type { Clock } from "../../application/ports/clock.ts";
import { RevocationCopy } from "../../application/sessions/revocation_copy.ts";
import type { BatonError } from "../../domain/errors.ts";
import { createProtector, type Protector, type ProtectorParts } from "./protector.ts";

export interface ConnectOptions extends RemoteOptions {
  /** Told why requests are getting 503. By default the cause goes to `console.error`, once in ten seconds. */
  onError?: (error: BatonError) => void;
  /** For tests. */
  clock?: Clock;
}

/**
 * Guards routes with a Baton that runs elsewhere. Tokens are checked here, against copies of its keys and revocation
 * log; only a renewal waits for it. Nothing is fetched before the first request.
 */
export function connectBaton(options: ConnectOptions): Protector {
  const remote = new RemoteBaton(options);
  return createProtector(
    untilSuccess(() => assemble(remote, options.clock ?? systemClock)),
    options.onError ?? sparseLog(),
  );
}

async function assemble(remote: RemoteBaton, clock: Clock): Promise<ProtectorParts> {
  const settings = await remote.settings();
  const ports = {
    clock,
    verifier: new JoseVerifier(new PublicKeys(clock, () => remote.keys()), settings),
    revocations: new RevocationCopy(remote, clock, { stalenessMs: settings.revocationStalenessMs }),
  };
  const guard = new Guard({
    ports,
    cookies: new SessionCookies(settings),
    origins: new Origins(settings),
    rotate: (c, request) => remote.refresh({ ...request, forwardedFor: forwardedFor(c) }),
  });
  return { guard, ports, issuer: settings.issuer };
}

/** As a proxy would write it. Without the peer's address the visitor's own header would pass for ours. */
function forwardedFor(c: Context): string | undefined {
  const peer = peerAddress(c);
  return peer && [c.req.header("X-Forwarded-For"), peer].filter(Boolean).join(", ");
}

function sparseLog(): (error: BatonError) => void {
  let loggedAt = -Infinity;
  return (error) => {
    if (performance.now() - loggedAt < 10_000) return;
    loggedAt = performance.now();
    console.error(`baton: ${describeError(error.cause ?? error)}`);
  };
}
