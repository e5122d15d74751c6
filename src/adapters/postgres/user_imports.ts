import sql from "sql-template-tag";
import type { Clock } from "../../application/ports/clock.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import type { Database } from "../sql/database.ts";
import { type ImportDialect, SqlUserImports } from "../sql/user_imports.ts";

const DIALECT: ImportDialect = {
  // By way of text: the driver would encode a JSON parameter a second time.
  elementsOf: (json) => sql`jsonb_array_elements(${json}::text::jsonb)`,
  analyze: sql`analyze (skip_locked) baton_users (id, username_key)`,
};

export function openPostgresImports(database: Database, clock: Clock): Promise<UserImports> {
  return Promise.resolve(new SqlUserImports(database, clock, DIALECT));
}
