import sql from "sql-template-tag";
import type { Clock } from "../../application/ports/clock.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import type { Database } from "../sql/database.ts";
import { SqlUserImports } from "../sql/user_imports.ts";

export async function openSqliteImports(database: Database, clock: Clock): Promise<UserImports> {
  // For this connection only. By default a batch would spill its pages and its savepoint's journal to the disk.
  await database.read(sql`pragma cache_size = -32000`);
  await database.read(sql`pragma temp_store = memory`);
  return new SqlUserImports(database, clock, { elementsOf: (json) => sql`json_each(${json})` });
}
