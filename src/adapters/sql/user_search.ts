import sql, { empty, join, raw, type Sql } from "sql-template-tag";
import type { FoundUsers, UserSearch, UserState } from "../../application/ports/user_store.ts";
import { DEFAULT_ROLE } from "../../domain/accounts/authorization.ts";
import type { User } from "../../domain/accounts/user.ts";
import { badCursor, pageOf } from "../../domain/page.ts";
import { fittingTerms, passesFilter, type Pattern, patternsOf } from "../search/matching.ts";
import type { Database, Dialect } from "./database.ts";
import { indexNames } from "./name_index.ts";
import { toUser, type UserRow, VISIBLE_USERS } from "./user_rows.ts";

/** Which pattern a search has got to, and the last term and tie-breaker that it has passed there. */
type Position = [pattern: number, term: string, tie: string];

type Hit = UserRow & { term: string; tie: string };

/** Each is the condition of a partial index, and may let through more than `passesFilter` does. */
const STATES: Record<UserState, Sql> = {
  disabled: raw("enabled = 0"),
  invited: raw(
    `password_hash = '' and connections is null and coalesce(profile, '') not like '%"factors":{%"passkeys":[{%'`,
  ),
  no_factor: raw(
    `coalesce(profile, '') not like '%"factors":{%"totp":{%' and coalesce(profile, '') not like '%"factors":{%"passkeys":[{%'`,
  ),
};

/** Reads a range of an index for one pattern after another, and lists each user at the first place where they fit. */
export async function searchByIndex(database: Database, query: UserSearch): Promise<FoundUsers> {
  const patterns = patternsOf(query);
  // A database that takes no writes can still be searched.
  const isComplete = !patterns.some(({ place }) => place === "name") || await indexNames(database).catch(() => false);
  const found: { user: User; position: Position }[] = [];
  for (let [index, ...after] = positionOf(query.cursor); index < patterns.length && found.length <= query.limit;) {
    const hits = await database.read<Hit>(select(database.dialect, patterns[index], { ...query, after }));
    for (const hit of hits) {
      const user = toUser(hit);
      const isFirst = patterns.findIndex((pattern) => fittingTerms(user, pattern).length > 0) === index &&
        (patterns[index].place !== "name" || fittingTerms(user, patterns[index])[0] === hit.term);
      if (isFirst && passesFilter(user, query)) found.push({ user, position: [index, hit.term, hit.tie] });
      after = [hit.term, hit.tie];
    }
    if (hits.length <= query.limit) [index, after] = [index + 1, ["", ""]];
  }
  const { items, nextCursor } = pageOf(found, query.limit, ({ position }) => JSON.stringify(position));
  return { items: items.map(({ user }) => user), nextCursor, isComplete };
}

function select(
  { byCodePoint, domainOf }: Dialect,
  { place, start, words, hasNoAddress }: Pattern,
  { after: [lastTerm, lastTie], role, state, limit }: UserSearch & { after: [string, string] },
): Sql {
  const [term, tie] = {
    username: ["username_key", "username_key"],
    name: ["term", "user_id"],
    address: [`email_key ${byCodePoint}`, "id"],
    domain: [`${domainOf("email_key")} ${byCodePoint}`, "username_key"],
  }[place].map((expression) => raw(expression));
  const conditions = [
    // One lower bound, not two: SQLite starts an index scan from only one of them.
    sql`${term} >= ${lastTerm.startsWith(start) ? lastTerm : start} and ${term} < ${`${start}\u{10FFFF}`}`,
    ...lastTie ? [sql`(${term}, ${tie}) > (${lastTerm}, ${lastTie})`] : [],
    ...place === "address" || place === "domain" ? [sql`email_key is not null`] : [],
    ...hasNoAddress ? [sql`email_key is null`] : [],
    ...words.map((word) => sql`term like ${`% ${word}%`}`),
    ...role === undefined || role === DEFAULT_ROLE ? [] : [raw(`roles <> '["user"]'`)],
    ...role === undefined ? [] : [sql`roles like ${`%"${role}"%`}`],
    ...state ? [STATES[state]] : [],
  ];
  const source = place === "name"
    ? sql`baton_user_names cross join ${VISIBLE_USERS} where id = user_id and`
    : sql`${VISIBLE_USERS} where`;
  return sql`select users.*, ${term} as term, ${tie} as tie from ${source} ${join(conditions, " and ")}
    order by ${term}${place === "username" ? empty : sql`, ${tie}`} limit ${limit + 1}`;
}

function positionOf(cursor: string | undefined): Position {
  if (!cursor) return [0, "", ""];
  const position = /^\[\d,"([^"\\]|\\["\\])*","([^"\\]|\\["\\])+"\]$/.test(cursor) && !/\p{Cc}/u.test(cursor);
  if (position) return JSON.parse(cursor);
  throw badCursor();
}
