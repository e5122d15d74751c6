import { BcryptPasswords } from "./adapters/bcrypt/passwords.ts";
import { createCryptography } from "./adapters/crypto/cryptography.ts";
import type { Secrets } from "./adapters/crypto/secrets.ts";
import type { Backend } from "./adapters/http/services.ts";
import { createIdTokens } from "./adapters/jose/id_tokens.ts";
import { JoseKeyVault } from "./adapters/jose/key_vault.ts";
import { PublicKeys } from "./adapters/jose/public_keys.ts";
import { JoseSigner } from "./adapters/jose/signer.ts";
import { JoseVerifier } from "./adapters/jose/verifier.ts";
import { describeError, type Logger } from "./adapters/log/logger.ts";
import { createMailer, MAIL_TIMEOUT_MS } from "./adapters/mail/mailer.ts";
import { createOtp } from "./adapters/otp/otp.ts";
import { createBreaches } from "./adapters/password_lists/breaches.ts";
import type { Metrics } from "./adapters/prometheus/metrics.ts";
import { createProviders } from "./adapters/providers/providers.ts";
import { brandingOf, policyOf, type Settings } from "./adapters/settings/settings.ts";
import { type MigratedDatabase, migrateOnFirstUse } from "./adapters/sql/migrate.ts";
import { createSqlStores } from "./adapters/sql/stores.ts";
import { BackgroundWorker, type Senders } from "./adapters/time/background_worker.ts";
import { untilSuccess } from "./adapters/time/until_success.ts";
import { createWebAuthn } from "./adapters/webauthn/webauthn.ts";
import { callbackSender, webhookSender } from "./adapters/webhooks/senders.ts";
import { logoutSender } from "./adapters/webhooks/logout_sender.ts";
import { idKeyPorts, keySets } from "./application/keys/id_keys.ts";
import { listKeys, prepareKeys } from "./application/keys/manage_keys.ts";
import { sendQueuedMail } from "./application/mail/send_mail.ts";
import type { Clock } from "./application/ports/clock.ts";
import type { Mailer } from "./application/ports/mailer.ts";
import type { Monitor } from "./application/ports/monitor.ts";
import type { Needs, Ports, Stores } from "./application/ports/ports.ts";
import type { UserImports } from "./application/ports/user_imports.ts";
import { RevocationCopy } from "./application/sessions/revocation_copy.ts";

// The one place that chooses adapters. Drivers are imported only when chosen, which keeps a cold start short.

export interface Storage {
  stores: Stores;
  secret: string;
  /** For people: which store holds what. */
  description: string;
  /** What the operator should know about the stores' own settings. */
  warnings(): Promise<string[]>;
  close(): Promise<void>;
}

/** How long a store may take over one call. The default suits a request. */
export interface StoreTimeouts {
  deadlineMs?: number;
}

interface OpenedDatabase extends Pick<Storage, "secret" | "description" | "warnings"> {
  database: MigratedDatabase;
  /** A SQLite file that did not exist a moment ago. */
  isNew: boolean;
  openImports(): Promise<UserImports>;
}

/** Connects to nothing yet, so it succeeds while a store is down. */
export async function openStorage(
  settings: Settings,
  clock: Clock,
  timeouts: StoreTimeouts = {},
): Promise<Storage & OpenedDatabase> {
  const opened = await openDatabase(settings, clock, timeouts);
  const { database, description: name } = opened;
  const stores = createSqlStores(database, clock);
  const storage = { ...opened, stores, close: database.close };
  if (!settings.redisUrl) return storage;

  const { RedisConnection } = await import("./adapters/redis/connection.ts");
  const { withRedis } = await import("./adapters/redis/stores.ts");
  const { redisWarnings } = await import("./adapters/redis/warnings.ts");
  const redis = new RedisConnection(settings.redisUrl, timeouts);
  return {
    ...storage,
    stores: withRedis(stores, redis, { clock, prefix: settings.redisPrefix }),
    description: `${name} for users, Redis (${settings.redisUrl.mode}) for sessions`,
    warnings: async () => [...await opened.warnings(), ...await redisWarnings(redis, settings.redisPrefix)],
    close() {
      redis.close();
      return database.close();
    },
  };
}

async function openDatabase(settings: Settings, clock: Clock, timeouts: StoreTimeouts): Promise<OpenedDatabase> {
  if (settings.databaseUrl && settings.secret) {
    const { PostgresDatabase } = await import("./adapters/postgres/database.ts");
    const { PostgresMigrationHooks } = await import("./adapters/postgres/migration_hooks.ts");
    const postgres = new PostgresDatabase(settings.databaseUrl, timeouts);
    const hooks = new PostgresMigrationHooks(postgres);
    const database = migrateOnFirstUse(postgres, hooks);
    return {
      database,
      secret: settings.secret,
      description: "Postgres",
      warnings: () => Promise.resolve(hooks.warnings),
      isNew: false,
      openImports: async () =>
        (await import("./adapters/postgres/user_imports.ts")).openPostgresImports(database, clock),
    };
  }
  const { prepareDataDirectory } = await import("./adapters/sqlite/data_directory.ts");
  const { SqliteDatabase } = await import("./adapters/sqlite/database.ts");
  const { databasePath, secret, isNew } = prepareDataDirectory(settings.dataDir, settings.secret);
  const database = migrateOnFirstUse(await SqliteDatabase.open(databasePath, timeouts));
  return {
    database,
    secret,
    description: `SQLite (${databasePath})`,
    isNew,
    warnings: () => Promise.resolve([]),
    openImports: async () => (await import("./adapters/sqlite/user_imports.ts")).openSqliteImports(database, clock),
  };
}

export interface Composition extends Backend {
  outboxWorker: BackgroundWorker;
  mailer: Mailer | undefined;
  /** Waits for background reads, then closes the stores. */
  close(options?: { timeoutMs: number }): Promise<void>;
}

export async function compose(
  settings: Settings,
  storage: Storage,
  { clock, logger }: { clock: Clock; logger: Logger },
): Promise<Composition> {
  const { stores } = storage;
  const secrets: Secrets = settings.previousSecret ? [storage.secret, settings.previousSecret] : [storage.secret];
  const vault = new JoseKeyVault(secrets);
  const passwords = new BcryptPasswords({ cost: settings.bcryptCost, maxWaiting: settings.hashQueue });
  const revocations = new RevocationCopy(stores.revocationLog, clock, { stalenessMs: settings.revocationStaleness });
  const metrics = settings.serviceKey === undefined
    ? undefined
    : await openMetrics({ passwords, revocations, outbox: stores.outbox });

  const mailer = createMailer(settings, brandingOf(settings));
  const outboxWorker = new BackgroundWorker(sendersOf(settings, { mailer, clock, ports: () => ports }), {
    ports: () => ports,
    onError: (error) => logger.log("warn", "the outbox cannot be read", { cause: describeError(error) }),
  });

  const keysPrepared = untilSuccess(async () => {
    for (const set of await keySets(ports)) await prepareKeys(set);
  });
  const publicKeys = new PublicKeys(clock, () => keysPrepared().then(() => listKeys(ports)));
  const publicIdKeys = new PublicKeys(clock, () => keysPrepared().then(() => listKeys(idKeyPorts(ports))));
  const policy = policyOf(settings);
  const ports: Ports = {
    ...stores,
    policy,
    clock,
    crypto: createCryptography(secrets),
    passwords,
    breaches: createBreaches(settings.breachedPasswords),
    vault,
    revocations,
    signer: new JoseSigner({ keys: publicKeys, vault, clock, revocations }, settings),
    verifier: new JoseVerifier(publicKeys, settings),
    idTokens: createIdTokens({ keys: publicIdKeys, vault, clock, revocations }, policy),
    providers: createProviders(settings),
    monitor: createMonitor(logger, metrics),
    outboxWorker: outboxWorker,
    otp: createOtp(settings.productName),
    webauthn: createWebAuthn(settings),
  };

  // The route is public, so callers share a probe.
  let probing: Promise<unknown> | undefined;
  return {
    ports,
    settings,
    logger,
    metrics,
    publicKeys,
    publicIdKeys,
    outboxWorker,
    mailer,
    async checkReady() {
      await (probing ??= Promise.all([
        publicKeys.ensureFresh(),
        publicIdKeys.ensureFresh(),
        revocations.ensureFresh(),
        stores.housekeeping.probe(),
      ])
        .finally(() => probing = undefined));
    },
    async close({ timeoutMs } = { timeoutMs: 250 }) {
      await outboxWorker.stop(timeoutMs);
      await Promise.all([publicKeys, publicIdKeys, revocations].map(({ freshness }) => freshness.settle()));
      await storage.close();
    },
  };
}

function sendersOf(
  { webhookUrl: url, webhookSecret: secret, onEvent }: Settings,
  { mailer, clock, ports }: { mailer: Mailer | undefined; clock: Clock; ports: () => Ports },
): Senders {
  return {
    mail: mailer && {
      // A name that is also someone's address gets two mails.
      timeoutMs: 2 * MAIL_TIMEOUT_MS,
      send: (queued, { tries }) => sendQueuedMail({ ...ports(), mailer }, queued, { isRetry: tries > 1 }),
    },
    webhook: url && secret ? webhookSender({ url, secret }, clock) : undefined,
    event: onEvent && callbackSender(onEvent),
    logout: logoutSender(ports),
  };
}

async function openMetrics(
  { passwords, revocations, outbox }: Needs<"revocations" | "outbox"> & { passwords: BcryptPasswords },
): Promise<Metrics> {
  const { createMetrics } = await import("./adapters/prometheus/metrics.ts");
  return createMetrics({
    hashesRunning: () => passwords.running,
    hashesWaiting: () => passwords.waiting,
    revocationAgeMs: () => revocations.freshness.ageMs,
    revocationCount: () => revocations.size,
    outboxBacklog: () => outbox.backlog(),
  });
}

function createMonitor(logger: Logger, metrics: Metrics | undefined): Monitor {
  return {
    rotation: (outcome) => metrics?.rotation(outcome),
    deliveryFailed({ id, kind, tries, dueAt, lastError: cause }) {
      logger.log(dueAt === null ? "error" : "warn", dueAt === null ? "delivery given up" : "delivery failed", {
        id,
        kind,
        tries,
        cause,
      });
    },
    auditFailed(event, error) {
      metrics?.auditFailed();
      logger.log("error", "audit record not stored", { ...event, cause: describeError(error) });
    },
  };
}
