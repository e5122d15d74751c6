import sql, { type Sql } from "sql-template-tag";
import { SetupError, unavailable } from "../../domain/errors.ts";
import { DeadlineError, withDeadline } from "../time/deadline.ts";
import { untilSuccess } from "../time/until_success.ts";
import type { Database } from "./database.ts";
import { migrations } from "./migrations.ts";

export interface MigratedDatabase extends Database {
  /** Gives the schema version. */
  migrate(): Promise<number>;
  /** Whether Baton's tables are there. Asking makes none. */
  exists(): Promise<boolean>;
  /** The listener hears of each migration that this process is the one to make. Version 1 makes the first tables. */
  onMigration(listener: MigrationListener): void;
}

export type MigrationListener = (migration: { version: number; adds: string }) => void;

/** A row of `baton_counters`, which every release has and none minds. */
const OLDEST_VERSION = "oldest_schema_version";

/** What a kind of database needs done around the migration, at every start. */
export interface MigrationHooks {
  beforeMigration(version: number): Promise<void>;
  afterMigration(): Promise<void>;
}

/** Migrates before the first query, so that a server can start while its database is down. */
export function migrateOnFirstUse(database: Database, hooks?: MigrationHooks): MigratedDatabase {
  let migrated = false;
  const listeners: MigrationListener[] = [];
  const ready = untilSuccess(async () => {
    const found = await schemaVersion(database);
    await hooks?.beforeMigration(found);
    const version = await migrate(database, found, (migration) => listeners.forEach((listener) => listener(migration)));
    await hooks?.afterMigration();
    migrated = true;
    return version;
  });
  // The migration takes as long as it needs. A request waits for it no longer than for any answer.
  const inTime = (): Promise<unknown> =>
    withDeadline(ready(), database.deadlineMs).catch((error: unknown) => {
      throw error instanceof DeadlineError ? unavailable("The database", error) : error;
    });
  return {
    dialect: database.dialect,
    deadlineMs: database.deadlineMs,
    migrate: ready,
    exists: async () => await schemaVersion(database) > 0,
    onMigration: (listener) => listeners.push(listener),
    read: <Row>(statement: Sql) =>
      migrated ? database.read<Row>(statement) : inTime().then(() => database.read<Row>(statement)),
    write: <Row>(...statements: Sql[]) =>
      migrated ? database.write<Row>(...statements) : inTime().then(() => database.write<Row>(...statements)),
    script: (statements) => ready().then(() => database.script(statements)),
    diskFault: () => database.diskFault?.(),
    close: () => database.close(),
  };
}

async function migrate(database: Database, version: number, announce: MigrationListener): Promise<number> {
  const steps = migrations(database.dialect);
  if (version > steps.length) await demandAdmitted(database, { found: version, known: steps.length });
  if (version >= steps.length) return version;

  const { adds, oldestVersion, statements } = steps[version];
  try {
    await database.script([
      ...database.dialect.migrationLock,
      "create table if not exists baton_schema (version integer primary key)",
      `insert into baton_schema (version) values (${version + 1})`,
      ...statements,
      // Named with the version, so that a record says nothing about a later schema that has left none.
      `insert into baton_counters (name, value) values ('${OLDEST_VERSION} ${version + 1}', ${oldestVersion})`,
    ]);
    announce({ version: version + 1, adds });
  } catch (error) {
    // The insert fails, and takes the step with it, when another instance got there first.
    if (await schemaVersion(database) === version) throw error;
  }
  return migrate(database, await schemaVersion(database), announce);
}

/** So that an instance can restart in the middle of an upgrade, and an operator can go back. */
async function demandAdmitted(database: Database, { found, known }: { found: number; known: number }): Promise<void> {
  const [{ value: oldest } = { value: found }] = await database.read<{ value: number }>(
    sql`select value from baton_counters where name = ${`${OLDEST_VERSION} ${found}`}`,
  );
  if (oldest <= known) return;
  throw new SetupError(
    `The database has schema version ${found}, which needs a Baton that knows version ${oldest}. This one knows only ` +
      `up to ${known}; nothing was changed. Run a newer Baton, or restore a backup from before the upgrade.`,
  );
}

async function schemaVersion(database: Database): Promise<number> {
  if ((await database.read(database.dialect.findTable("baton_schema"))).length === 0) return 0;
  const [{ version }] = await database.read<{ version: number | null }>(
    sql`select max(version) as version from baton_schema`,
  );
  return version ?? 0;
}
