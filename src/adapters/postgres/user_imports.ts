import sql from "sql-template-tag";
import type { Clock } from "../../application/ports/clock.ts";
import type { UserImports } from "../../application/ports/user_imports.ts";
import type { Database } from "../sql/database.ts";
import { SqlUserImports } from "../sql/user_imports.ts";

export function openPostgresImports(database: Database, clock: Clock): Promise<UserImports> {
  // By way of text: the driver would encode a JSON parameter a second time.
  return Promise.resolve(
    new SqlUserImports(database, clock, (json) => sql`jsonb_array_elements(${json}::text::jsonb)`),
  );
}
