import { SessionCookies } from "../../adapters/http/guard/cookies.ts";
import { Guard } from "../../adapters/http/guard/guard.ts";
import type { Incoming } from "../../adapters/http/guard/incoming.ts";
import { Origins } from "../../adapters/http/guard/origins.ts";
import { RenewalWriter } from "../../adapters/http/guard/renewal_writer.ts";
import { macUnder, ProofChecker } from "../../adapters/jose/dpop.ts";
import { PublicKeys } from "../../adapters/jose/public_keys.ts";
import { JoseVerifier } from "../../adapters/jose/verifier.ts";
import { describeError } from "../../adapters/log/logger.ts";
import { RemoteBaton, type RemoteOptions } from "../../adapters/remote/remote_baton.ts";
import { systemClock } from "../../adapters/time/system_clock.ts";
import { untilSuccess } from "../../adapters/time/until_success.ts";
import type { Clock } from "../../application/ports/clock.ts";
import { KeyTokens } from "../../application/sessions/key_tokens.ts";
import { MembershipCopy } from "../../application/sessions/membership_copy.ts";
import { RevocationCopy } from "../../application/sessions/revocation_copy.ts";
import type { BatonError } from "../../domain/errors.ts";
import { Checkpoint, type CheckpointParts } from "./checkpoint.ts";

export interface ConnectOptions extends RemoteOptions {
  /** Told why requests are getting 503. By default the cause goes to `console.error`, once in ten seconds. */
  onError?: (error: BatonError) => void;
  /** The default for the option of `authenticate`. */
  publicUrl?: string;
  /** For tests. */
  clock?: Clock;
}

/**
 * For a Baton that runs elsewhere. Tokens are checked here, against copies of its keys and revocation log; only a
 * renewal waits for it. Nothing is fetched before the first request.
 */
export function remoteCheckpoint(options: ConnectOptions): Checkpoint {
  const remote = new RemoteBaton(options);
  return new Checkpoint(
    untilSuccess(() => assemble(remote, options)),
    options.onError ?? sparseLog(),
    options.publicUrl,
  );
}

async function assemble(
  remote: RemoteBaton,
  { serviceKey, clock = systemClock }: ConnectOptions,
): Promise<CheckpointParts> {
  const settings = await remote.settings();
  const ports = {
    clock,
    verifier: new JoseVerifier(new PublicKeys(clock, () => remote.keys()), settings),
    revocations: new RevocationCopy(remote, clock, { stalenessMs: settings.revocationStalenessMs }),
  };
  const cookies = new SessionCookies(settings);
  const guard = new Guard({
    ports,
    cookies,
    origins: new Origins(settings),
    issuer: settings.issuer,
    proofs: new ProofChecker(clock, macUnder(serviceKey)),
    keyTokens: new KeyTokens(ports, (key) => remote.tradeKey(key)),
    rotate: (incoming, request) => remote.refresh({ ...request, forwardedFor: forwardedFor(incoming) }),
  });
  return {
    guard,
    renewalWriter: new RenewalWriter(ports, cookies),
    ports,
    resources: settings.resources ?? [],
    memberships: new MembershipCopy(ports, (organizationId, userId) => remote.membership(organizationId, userId)),
    site: { ...settings, language: settings.onlyLanguage ?? settings.language },
  };
}

/** As a proxy would write it. Without the peer's address the visitor's own header would pass for ours. */
function forwardedFor({ request, peer }: Incoming): string | undefined {
  return peer && [request.headers.get("X-Forwarded-For"), peer].filter(Boolean).join(", ");
}

function sparseLog(): (error: BatonError) => void {
  let loggedAt = -Infinity;
  return (error) => {
    if (performance.now() - loggedAt < 10_000) return;
    loggedAt = performance.now();
    console.error(`baton: ${describeError(error.cause ?? error)}`);
  };
}
