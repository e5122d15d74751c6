import type { Clock } from "../../application/ports/clock.ts";
import type { Stores } from "../../application/ports/ports.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import { type MigratedDatabase, migrateOnFirstUse } from "../sql/migrate.ts";
import { createSqlStores } from "../sql/stores.ts";
import { SqliteDatabase } from "./database.ts";
import { openSqliteImports } from "./user_imports.ts";

export interface EmptyStorage {
  database: MigratedDatabase;
  stores: Stores;
  secret: string;
  description: string;
  openImports(): Promise<UserImports>;
  warnings(): Promise<string[]>;
  close(): Promise<void>;
}

/** Stands in for a store that does not exist: it answers as a new one would, and leaves nothing behind. */
export async function openEmptyStorage(clock: Clock): Promise<EmptyStorage> {
  const database = migrateOnFirstUse(await SqliteDatabase.open(":memory:"));
  return {
    database,
    stores: createSqlStores(database, clock),
    secret: crypto.randomUUID(),
    description: "memory",
    openImports: () => openSqliteImports(database, clock),
    warnings: () => Promise.resolve([]),
    close: database.close,
  };
}
