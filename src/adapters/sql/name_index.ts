import sql, { raw } from "sql-template-tag";
import type { User } from "../../domain/accounts/user.ts";
import { nameTerms } from "../search/matching.ts";
import type { Database } from "./database.ts";
import { toUser, type UserRow } from "./user_rows.ts";

// `baton_user_names` is brought up to date after a write, not in it, so that an earlier release's writes are met too.

const UNINDEXED = raw(
  `coalesce(indexed_revision, case when profile like '%"name":%' then -1 else revision end) <> revision`,
);
const USERS_PER_STEP = 500;

/** Deals with some of the users whose names may have changed. True if that was all of them. */
export async function indexNames(database: Database): Promise<boolean> {
  const { isAnyOf, elementsOf } = database.dialect;
  const rows = await database.read<UserRow>(
    sql`select * from baton_users where ${UNINDEXED} order by revision limit ${USERS_PER_STEP}`,
  );
  if (rows.length === 0) return true;
  const users = rows.map(toUser);
  const kept = users.flatMap(({ id, name }) => nameTerms(name).map((term) => `${term}/${id}`));
  await database.write(
    sql`delete from baton_user_names where user_id ${isAnyOf(users.map(({ id }) => id))}
      and not (term || '/' || user_id ${isAnyOf(kept)})`,
  );
  await addNames(database, users);
  // The revision that was read, even over a later one: if this was slow and undid newer work, that is done again.
  await database.write(
    sql`update baton_users set indexed_revision = cast(given.value ->> 1 as bigint)
      from (select value from ${elementsOf(JSON.stringify(users.map(({ id, revision }) => [id, revision])))}) as given
      where baton_users.id = given.value ->> 0`,
  );
  return rows.length < USERS_PER_STEP;
}

export async function addNames(database: Database, users: readonly User[]): Promise<void> {
  const pairs = users.flatMap(({ id, name }) => nameTerms(name).map((term) => [term, id]));
  if (pairs.length === 0) return;
  await database.write(
    sql`insert into baton_user_names (term, user_id)
      select value ->> 0, value ->> 1 from ${database.dialect.elementsOf(JSON.stringify(pairs))}
      where exists (select 1 from baton_users where id = value ->> 1) on conflict do nothing`,
  );
}
