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
  /** The listener is called if this process is the one that makes the first tables. */
  onCreate(listener: () => void): void;
}

/** What a kind of database needs done around the migration, at every start. */
export interface MigrationHooks {
  beforeMigration(version: number): Promise<void>;
  afterMigration(): Promise<void>;
}

/** Migrates before the first query, so that a server can start while its database is down. */
export function migrateOnFirstUse(database: Database, hooks?: MigrationHooks): MigratedDatabase {
  let migrated = false;
  let onCreate: (() => void) | undefined;
  const ready = untilSuccess(async () => {
    const found = await schemaVersion(database);
    await hooks?.beforeMigration(found);
    const version = await migrate(database, found, () => onCreate?.());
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
    onCreate: (listener) => onCreate = listener,
    read: <Row>(statement: Sql) =>
      migrated ? database.read<Row>(statement) : inTime().then(() => database.read<Row>(statement)),
    write: <Row>(...statements: Sql[]) =>
      migrated ? database.write<Row>(...statements) : inTime().then(() => database.write<Row>(...statements)),
    script: (statements) => ready().then(() => database.script(statements)),
    diskFault: () => database.diskFault?.(),
    close: () => database.close(),
  };
}

async function migrate(database: Database, version: number, onCreate: () => void): Promise<number> {
  const steps = migrations(database.dialect);
  if (version === steps.length) return version;
  if (version > steps.length) {
    throw new SetupError(
      `The database has schema version ${version}, and this Baton knows only up to ${steps.length}; ` +
        "nothing was changed. Run a newer Baton, or restore a backup from before the upgrade.",
    );
  }
  try {
    await database.script([
      ...database.dialect.migrationLock,
      "create table if not exists baton_schema (version integer primary key)",
      `insert into baton_schema (version) values (${version + 1})`,
      ...steps[version],
    ]);
    if (version === 0) onCreate();
  } catch (error) {
    // The insert fails, and takes the step with it, when another instance got there first.
    if (await schemaVersion(database) === version) throw error;
  }
  return migrate(database, await schemaVersion(database), onCreate);
}

async function schemaVersion(database: Database): Promise<number> {
  if ((await database.read(database.dialect.findTable("baton_schema"))).length === 0) return 0;
  const [{ version }] = await database.read<{ version: number | null }>(
    sql`select max(version) as version from baton_schema`,
  );
  return version ?? 0;
}
