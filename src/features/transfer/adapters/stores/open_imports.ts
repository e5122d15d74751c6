import sql from "sql-template-tag";
import type { Database } from "../../../../adapters/sql/database.ts";
import type { Clock } from "../../../../application/ports/clock.ts";
import type { UserImports } from "../../application/user_imports.ts";
import { SqlUserImports } from "./sql_imports.ts";

export async function openImports(database: Database, clock: Clock): Promise<UserImports> {
  if (database.dialect.name === "postgres") {
    const analyze = sql`analyze (skip_locked) baton_users, baton_user_names`;
    return new SqlUserImports(database, clock, { analyze });
  }
  // For this connection only. By default a batch would spill its pages and its savepoint's journal to the disk.
  await database.read(sql`pragma cache_size = -32000`);
  await database.read(sql`pragma temp_store = memory`);
  return new SqlUserImports(database, clock, {});
}
