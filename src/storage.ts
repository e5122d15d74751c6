import type { Settings } from "./adapters/settings/settings.ts";
import type { Database } from "./adapters/sql/database.ts";
import { addressClashes } from "./adapters/sql/email_keys.ts";
import { type MigratedDatabase, migrateOnFirstUse } from "./adapters/sql/migrate.ts";
import { createSqlStores } from "./adapters/sql/stores.ts";
import type { Clock } from "./application/ports/clock.ts";
import type { Stores } from "./application/ports/ports.ts";
import { FEATURES } from "./features.ts";

// Chooses the stores' adapters. Drivers are imported only when chosen, which keeps a cold start short.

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
}

/** Connects to nothing yet, so it succeeds while a store is down. */
export async function openStorage(
  settings: Settings,
  clock: Clock,
  timeouts: StoreTimeouts = {},
): Promise<Storage & OpenedDatabase> {
  const opened = await openDatabase(settings, timeouts);
  const { database, description: name } = opened;
  const stores = sqlStores(database, clock);
  const warnings = async (): Promise<string[]> => [...await opened.warnings(), ...await addressClashes(database)];
  const storage = { ...opened, stores, warnings, close: database.close };
  if (!settings.redisUrl) return storage;

  const { RedisConnection } = await import("./adapters/redis/connection.ts");
  const { withRedis } = await import("./adapters/redis/stores.ts");
  const { redisWarnings } = await import("./adapters/redis/warnings.ts");
  const redis = new RedisConnection(settings.redisUrl, timeouts);
  return {
    ...storage,
    stores: withRedis(stores, redis, { clock, prefix: settings.redisPrefix }),
    description: `${name} for users, Redis (${settings.redisUrl.mode}) for sessions`,
    warnings: async () => [...await warnings(), ...await redisWarnings(redis, settings.redisPrefix)],
    close() {
      redis.close();
      return database.close();
    },
  };
}

async function openDatabase(settings: Settings, timeouts: StoreTimeouts): Promise<OpenedDatabase> {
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
  };
}

/** Stands in for a store that does not exist: it answers as a new one would, and leaves nothing behind. */
export async function openEmptyStorage(clock: Clock): Promise<Storage & Pick<OpenedDatabase, "database">> {
  const { SqliteDatabase } = await import("./adapters/sqlite/database.ts");
  const database = migrateOnFirstUse(await SqliteDatabase.open(":memory:"));
  return {
    database,
    stores: sqlStores(database, clock),
    secret: crypto.randomUUID(),
    description: "memory",
    warnings: () => Promise.resolve([]),
    close: database.close,
  };
}

/** The core's and every feature's. */
export function sqlStores(database: Database, clock: Clock): Stores {
  return Object.assign(createSqlStores(database, clock), ...FEATURES.map(({ stores }) => stores?.sql(database, clock)));
}
