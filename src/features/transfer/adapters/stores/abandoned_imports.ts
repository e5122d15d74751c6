import { setTimeout as sleep } from "node:timers/promises";
import sql from "sql-template-tag";
import type { Database } from "../../../../adapters/sql/database.ts";
import { IMPORT_ABANDONED_AFTER_MS } from "../../application/user_imports.ts";

const ROWS_PER_STEP = 2000;

/** SQLite has one write lock and no queue for it: another process gets it only by asking while it is free. */
export const WRITE_GAP_MS = 10;

/** Marks an import that has gone silent, which stops it for good, and removes whatever is marked. */
export async function clearAbandonedImports(database: Database, now: number, signal?: AbortSignal): Promise<void> {
  const marked = await database.write<{ id: string }>(
    sql`update baton_imports set abandoned = 1
      where abandoned = 1 or touched_at <= ${now - IMPORT_ABANDONED_AFTER_MS} returning id`,
  );
  for (const { id } of marked) await clearImport(database, id, signal);
}

/** Does nothing to an import that has committed. Its row goes last, since that is what hides the users. */
export async function clearImport(database: Database, id: string, signal?: AbortSignal): Promise<void> {
  const itsUsers = sql`select id from baton_users where import_id = ${id}`;
  // The row's lock also makes this take turns with the import itself and with others who clear it.
  const itsRow = { table: "baton_imports", set: sql`abandoned = 1`, where: sql`id = ${id}` };
  while (true) {
    // A delete that finds no user never looks at `held`, but the update is made all the same.
    await database.write(
      ...database.dialect.compound(
        (held) =>
          sql`delete from baton_users where exists (select 1 from ${held}) and id in (${itsUsers} limit ${ROWS_PER_STEP})`,
        { lock: itsRow },
      ),
    );
    await database.write(
      sql`delete from baton_imports where id = ${id} and abandoned = 1 and not exists (${itsUsers})`,
    );
    if ((await database.read(sql`select 1 from baton_imports where id = ${id}`)).length === 0) return;
    await sleep(WRITE_GAP_MS);
    signal?.throwIfAborted();
  }
}
