import { dumpCells, readLines } from "./lines.ts";
import { type ColumnRules, layoutOf } from "./records/columns.ts";
import { type FileRows, tableRow } from "./rows.ts";
import { unquoted } from "./spreadsheet_text.ts";
import { Unreadable } from "./unreadable.ts";

const COPY = /^COPY (\S+) \((.*)\) FROM stdin;$/;
const BETTER_AUTH_QUERY = `select u.*, a.password from "user" u left join account a on a."userId" = u.id and ` +
  `a."providerId" = 'credential'`;

export function isSqlDump(head: string): boolean {
  return /^"?(-- (PostgreSQL database|MySQL|MariaDB) dump|COPY \S+ \(.*\) FROM stdin;|(INSERT INTO|CREATE TABLE) \S+ ?(\(|VALUES))/m
    .test(head);
}

/** What `pg_dump` writes for one table. With more, the roles or the passwords may be in any of them. */
export async function* readSqlDump(text: AsyncIterable<string>, rules: ColumnRules): FileRows {
  const tables: { name: string; names: string[]; line: number; hasRows: boolean }[] = [];
  let isInTable = false;
  let isUsers = false;
  let lastLine = 1;
  const filled = (): typeof tables => tables.filter(({ hasRows }) => hasRows);

  yield* readLines(text, (written, line) => {
    const [row, table] = [unquoted(written.trimEnd()), tables.at(-1)];
    lastLine = line;
    if (isInTable && table) {
      if (row === "\\.") isInTable = false;
      else if (row !== "") {
        table.hasRows = true;
        if (isUsers) return tableRow(dumpCells(written), { line, names: table.names });
      }
      return undefined;
    }
    if (row.startsWith("INSERT INTO")) {
      throw new Unreadable(
        line,
        "the dump has INSERT statements; use pg_dump without --inserts, or run 'select * from users' with mysql --batch or sqlite3 -csv -header",
      );
    }
    const [, name, columns] = COPY.exec(row) ?? [];
    if (!columns && /^COPY\s/.test(row)) throw new Unreadable(line, "the COPY line was changed; make the dump again");
    if (!columns) return undefined;
    const names = columns.split(", ").map((column) => column.replace(/^"|"$/g, ""));
    isUsers = filled().length === 0 && layoutOf(names, rules).missing.length === 0;
    isInTable = tables.push({ name, names, line, hasRows: false }) > 0;
  });

  if (isInTable) throw new Unreadable(lastLine, "the dump is cut short; make it again");
  const [first, second] = filled();
  if (second) {
    const isBetterAuth = tables.some(({ names }) => names.includes("providerId"));
    const holder = filled().find(({ names }) => layoutOf(names, {}).missing.length === 0)?.name ?? "users";
    const query = isBetterAuth ? BETTER_AUTH_QUERY : `select * from ${holder}`;
    throw new Unreadable(
      second.line,
      `the dump has several tables; run this query with psql --csv and import its result: \`${query}\``,
    );
  }
  const missing = first ? layoutOf(first.names, rules).missing : [];
  if (missing.length > 0) throw new Unreadable(first.line, missing.join("; "));
}
