import sql, { raw, type Sql } from "sql-template-tag";
import { SetupError } from "../../domain/errors.ts";
import { untilSuccess } from "../time/until_success.ts";
import type { Database } from "./database.ts";
import { migrations } from "./migrations.ts";

export interface MigratedDatabase extends Database {
  /** Gives the schema version. */
  migrate(): Promise<number>;
}

/** Migrates before the first query, so that a server can start while its database is down. */
export function migrateOnFirstUse(database: Database): MigratedDatabase {
  let migrated = false;
  const ready = untilSuccess(async () => {
    const version = await migrate(database);
    migrated = true;
    return version;
  });
  return {
    dialect: database.dialect,
    migrate: ready,
    read: <Row>(statement: Sql) =>
      migrated ? database.read<Row>(statement) : ready().then(() => database.read<Row>(statement)),
    write: <Row>(...statements: Sql[]) =>
      migrated ? database.write<Row>(...statements) : ready().then(() => database.write<Row>(...statements)),
    close: () => database.close(),
  };
}

async function migrate(database: Database): Promise<number> {
  const steps = migrations(database.dialect);
  const version = await schemaVersion(database);
  if (version === steps.length) return version;
  if (version > steps.length) {
    throw new SetupError(
      `The database has schema version ${version}, and this Baton knows only up to ${steps.length}; ` +
        "nothing was changed. Run a newer Baton, or restore a backup from before the upgrade.",
    );
  }
  try {
    await database.write(
      ...database.dialect.migrationLock,
      sql`create table if not exists baton_schema (version integer primary key)`,
      raw(`insert into baton_schema (version) values (${version + 1})`),
      ...steps[version].map(raw),
    );
  } catch (error) {
    // The insert fails, and takes the step with it, when another instance got there first.
    if (await schemaVersion(database) === version) throw error;
  }
  return migrate(database);
}

async function schemaVersion(database: Database): Promise<number> {
  if ((await database.read(database.dialect.findTable("baton_schema"))).length === 0) return 0;
  const [{ version }] = await database.read<{ version: number | null }>(
    sql`select max(version) as version from baton_schema`,
  );
  return version ?? 0;
}
