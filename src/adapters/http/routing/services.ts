import type { Ports } from "../../../application/ports/ports.ts";
import { rotateRefresh } from "../../../application/rotate_refresh.ts";
import { KeyTokens } from "../../../application/sessions/key_tokens.ts";
import { MembershipCopy } from "../../../application/sessions/membership_copy.ts";
import type { Branding } from "../../branding/branding.ts";
import { ProofChecker } from "../../jose/dpop.ts";
import type { PublicKeys } from "../../jose/public_keys.ts";
import type { Logger } from "../../log/logger.ts";
import type { Metrics } from "../../prometheus/metrics.ts";
import type { Settings } from "../../settings/settings.ts";
import type { Texts } from "../../texts/texts.ts";
import { SessionCookies } from "../guard/cookies.ts";
import { Guard } from "../guard/guard.ts";
import { Origins } from "../guard/origins.ts";
import { RenewalWriter } from "../guard/renewal_writer.ts";
import { demandServiceKey } from "../guard/service_key.ts";
import { type CallerReader, callerReader } from "../plumbing/caller.ts";

/** What the HTTP adapter is given. */
export interface Backend {
  ports: Ports;
  settings: Settings;
  logger: Logger;
  /** Absent when there is no service key to read them with. */
  metrics: Metrics | undefined;
  /** Of access tokens. */
  publicKeys: PublicKeys;
  /** Those, and every other set. */
  allPublicKeys: readonly PublicKeys[];
  texts: Texts;
  auditTypes: string[];
  branding: Branding;
  /** Makes what the settings declare, once. `checkReady` includes it. */
  prepare(): Promise<void>;
  isPrepared(): boolean;
  /** Fails unless requests can be served. */
  checkReady(): Promise<void>;
  /** Tries whatever is due, and waits for the outcome, though not for longer than a caller would. */
  flushOutbox(): Promise<void>;
}

/** What routes work with. `Own` is the ports of the feature that they belong to. */
export interface Services<Own = unknown> extends Backend {
  ports: Ports & Own;
  cookies: SessionCookies;
  origins: Origins;
  guard: Guard;
  renewalWriter: RenewalWriter;
  memberships: MembershipCopy;
  callerOf: CallerReader;
  /** For the routes that give and take refresh tokens. Anyone can fill its memory, so it is not the guard's. */
  proofs: ProofChecker;
  demandServiceKey(request: Request): void;
}

export function createServices(backend: Backend): Services {
  const { ports, settings } = backend;
  const cookies = new SessionCookies(settings);
  const origins = new Origins(settings);
  const callerOf = callerReader(
    settings.trustedProxies,
    (peer) =>
      backend.logger.log(
        "warn",
        `${peer} sent X-Forwarded-For, which is ignored. If it is your proxy, add it to BATON_TRUSTED_PROXIES: ` +
          "until then all visitors share its address, and its limits.",
      ),
  );
  const guard = new Guard({
    ports,
    cookies,
    origins,
    issuer: settings.issuer,
    proofs: new ProofChecker(ports.clock, ports.crypto.mac),
    keyTokens: ports.apiKeys && new KeyTokens(ports, ports.apiKeys.trade),
    rotate: (incoming, request) => rotateRefresh(ports, { ...request, caller: callerOf(incoming) }),
  });
  return {
    ...backend,
    cookies,
    origins,
    guard,
    callerOf,
    proofs: new ProofChecker(ports.clock, ports.crypto.mac),
    renewalWriter: new RenewalWriter(ports, cookies),
    memberships: new MembershipCopy(ports, ports.memberships?.find),
    demandServiceKey: (request) => demandServiceKey({ serviceKey: settings.serviceKey, crypto: ports.crypto }, request),
  };
}
