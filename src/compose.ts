import { QueuedPasswords } from "./adapters/passwords/queued_passwords.ts";
import { createCryptography } from "./adapters/crypto/cryptography.ts";
import type { Secrets } from "./adapters/crypto/secrets.ts";
import type { Backend } from "./adapters/http/routing/services.ts";
import type { SignerParts } from "./adapters/jose/active_key.ts";
import { JoseKeyVault } from "./adapters/jose/key_vault.ts";
import { PublicKeys } from "./adapters/jose/public_keys.ts";
import { JoseSigner } from "./adapters/jose/signer.ts";
import { JoseVerifier } from "./adapters/jose/verifier.ts";
import { describeError, type Logger } from "./adapters/log/logger.ts";
import { createMonitor } from "./adapters/log/monitor.ts";
import { createBreaches } from "./adapters/password_lists/breaches.ts";
import { brandingOf, policyOf, type Settings } from "./adapters/settings/settings.ts";
import { BackgroundWorker } from "./adapters/time/background_worker.ts";
import { DeadlineError, withDeadline } from "./adapters/time/deadline.ts";
import { untilSuccess } from "./adapters/time/until_success.ts";
import { callbackSender, webhookSender } from "./adapters/webhooks/senders.ts";
import { makeFirstAdmin } from "./application/accounts/first_admin.ts";
import { followUpSender } from "./application/accounts/follow_up_sender.ts";
import { keySets, portsFor } from "./application/keys/key_sets.ts";
import { type KeyPorts, listKeys, prepareKeys } from "./application/keys/manage_keys.ts";
import type { Senders } from "./application/outbox/deliver.ts";
import { combineAnswers } from "./application/ports/answers.ts";
import type { Clock } from "./application/ports/clock.ts";
import type { KeySet } from "./application/ports/key_store.ts";
import type { Ports } from "./application/ports/ports.ts";
import type { RevocationFeed } from "./application/ports/revocation_log.ts";
import { RevocationCopy } from "./application/sessions/revocation_copy.ts";
import { adminRoles } from "./domain/accounts/authorization.ts";
import { SetupError } from "./domain/errors.ts";
import { FOLLOW_UP } from "./domain/outbox/follow_up.ts";
import { FEATURES } from "./features.ts";
import { auditTypesOf, type Feature, textsOf } from "./features/feature.ts";
import type { Storage } from "./storage.ts";

// Puts the core and the features together, and chooses every adapter of the core's but the stores.

const FLUSH_MS = 25_000;

export interface Composition extends Backend {
  features: readonly Feature[];
  outboxWorker: BackgroundWorker;

  /** Works the outbox off for up to `timeoutMs`, waits for background reads, and closes the stores. */
  close(options?: { timeoutMs: number }): Promise<void>;
}

export async function compose(
  settings: Settings,
  storage: Storage,
  { clock, logger, features = FEATURES, isCommand }: {
    clock: Clock;
    logger: Logger;
    features?: readonly Feature[];
    /** It may have been run without the servers' REDIS_URL, so it leaves their follow-ups to them. */
    isCommand?: boolean;
  },
): Promise<Composition> {
  const { stores } = storage;
  const secrets: Secrets = settings.previousSecret ? [storage.secret, settings.previousSecret] : [storage.secret];
  const vault = new JoseKeyVault(secrets);
  const passwords = new QueuedPasswords({
    scheme: settings.passwordHash,
    cost: settings.bcryptCost,
    maxWaiting: settings.hashQueue,
  });
  const outboxWorker = new BackgroundWorker({
    ports: () => ports,
    onError: (error) => logger.log("warn", "the outbox cannot be read", { cause: describeError(error) }),
  });
  // Whatever checks a token reads the log, so that tells of requests at no cost to them.
  const feed: RevocationFeed = {
    read(cursor) {
      outboxWorker.noteActivity();
      return stores.revocationLog.read(cursor);
    },
  };
  const revocations = new RevocationCopy(feed, clock, { stalenessMs: settings.revocationStaleness });
  const metrics = settings.serviceKey === undefined
    ? undefined
    : (await import("./adapters/prometheus/metrics.ts")).createMetrics({
      hashesRunning: () => passwords.running,
      hashesWaiting: () => passwords.waiting,
      revocationAgeMs: () => revocations.freshness.ageMs,
      revocationCount: () => revocations.size,
      outboxKinds: () => outboxWorker.knownKinds,
      outboxBacklog: () => stores.outbox.backlog(),
    });

  const keysPrepared = untilSuccess(async () => {
    for (const set of await keySets(ports)) await prepareKeys(set);
  });
  const allPublicKeys: PublicKeys[] = [];
  function publish(keyPorts: () => KeyPorts): SignerParts {
    const keys = new PublicKeys(clock, () => keysPrepared().then(() => listKeys(keyPorts())));
    allPublicKeys.push(keys);
    return { keys, vault, clock, revocations };
  }
  const own = publish(() => ports);
  const otherKeySets: KeySet[] = [];
  function addKeySet(set: KeySet): SignerParts {
    otherKeySets.push(set);
    return publish(() => portsFor(ports, set));
  }

  const ports: Ports = {
    ...stores,
    ...combineAnswers([]),
    policy: policyOf(settings),
    clock,
    crypto: createCryptography(secrets),
    passwords,
    breaches: createBreaches(settings.breachedPasswords),
    vault,
    otherKeySets,
    revocations,
    signer: new JoseSigner(own, settings),
    verifier: new JoseVerifier(own.keys, settings),
    monitor: createMonitor(logger, metrics),
    outboxWorker,
  };
  const texts = textsOf(features, settings);
  // An operator's texts are checked now, and not by the first visitor.
  const phrasebook = settings.texts && await texts();
  for (const feature of features) {
    Object.assign(ports, feature.ports?.({ settings, logger, stores, core: ports, texts, addKeySet }));
  }
  Object.assign(ports, combineAnswers(features.map((feature) => feature.answers?.(ports) ?? {})));
  if (ports.policy.emailRequired && !ports.notifier) {
    throw new SetupError("BATON_EMAIL=required needs the mail feature, or no one could verify an address.");
  }
  if (ports.policy.requireMfa !== "off" && !ports.secondFactors) {
    throw new SetupError("BATON_REQUIRE_MFA needs the factors feature, or no one could set a second factor up.");
  }
  for (const feature of features) outboxWorker.add(feature.senders?.(ports) ?? {});
  outboxWorker.add({ ...eventSenders(settings, clock), [FOLLOW_UP]: isCommand ? undefined : followUpSender(ports) });

  const preparations = features.flatMap((feature) => feature.prepare?.(ports, { settings, logger }) ?? []);
  let isPrepared = !settings.firstAdmin && !settings.apps;
  const prepare = untilSuccess(async () => {
    const { firstAdmin: username, firstAdminPassword: password } = settings;
    if (username && password && await makeFirstAdmin(ports, { username, password })) {
      logger.log("info", "made the first admin", { username });
    } else if (username && !await ports.users.findEnabledWithRole(adminRoles(settings.roles), "")) {
      logger.log(
        "warn",
        "BATON_FIRST_ADMIN is ignored, since the store has users, but none is an admin. Run: baton user create NAME --role admin",
      );
    }
    for (const preparation of preparations) await preparation();
    isPrepared = true;
  });

  const copies = [...allPublicKeys, revocations];
  // The route is public, so callers share a probe.
  let probing: Promise<unknown> | undefined;
  return {
    ports,
    settings,
    logger,
    metrics,
    publicKeys: own.keys,
    allPublicKeys,
    texts,
    auditTypes: auditTypesOf(features),
    branding: {
      ...brandingOf(settings),
      refusals: phrasebook && Object.fromEntries(settings.languages.map((one) => [one, phrasebook.of(one).refusals])),
    },
    features,
    outboxWorker,
    flushOutbox: () =>
      withDeadline(outboxWorker.flush(), FLUSH_MS).catch((error: unknown) => {
        if (!(error instanceof DeadlineError)) throw error;
      }),
    prepare,
    isPrepared: () => isPrepared,
    async checkReady() {
      await (probing ??= Promise.all([...copies.map((copy) => copy.ensureFresh()), stores.housekeeping.probe()])
        .finally(() => probing = undefined));
      await prepare();
    },
    async close(options) {
      await outboxWorker.stop(options?.timeoutMs);
      await Promise.all(copies.map(({ freshness }) => freshness.settle()));
      await storage.close();
    },
  };
}

function eventSenders({ webhookUrl: url, webhookSecret: secret, onEvent }: Settings, clock: Clock): Senders {
  return {
    webhook: url && secret ? webhookSender({ url, secret }, clock) : undefined,
    event: onEvent && callbackSender(onEvent),
  };
}
