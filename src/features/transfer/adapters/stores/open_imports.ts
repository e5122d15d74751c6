import sql from "sql-template-tag";
import type { Database } from "../../../../adapters/sql/database.ts";
import type { Clock } from "../../../../application/ports/clock.ts";
import type { UserImports } from "../../application/user_imports.ts";
import { type ImportDialect, SqlUserImports } from "./sql_imports.ts";

const POSTGRES: ImportDialect = {
  // By way of text: the driver would encode a JSON parameter a second time.
  elementsOf: (json) => sql`jsonb_array_elements(${json}::text::jsonb)`,
  analyze: sql`analyze (skip_locked) baton_users (id, username_key)`,
};

export async function openImports(database: Database, clock: Clock): Promise<UserImports> {
  if (database.dialect.name === "postgres") return new SqlUserImports(database, clock, POSTGRES);
  // For this connection only. By default a batch would spill its pages and its savepoint's journal to the disk.
  await database.read(sql`pragma cache_size = -32000`);
  await database.read(sql`pragma temp_store = memory`);
  return new SqlUserImports(database, clock, { elementsOf: (json) => sql`json_each(${json})` });
}
