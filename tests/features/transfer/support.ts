import sql from "sql-template-tag";
import { userView } from "../../../src/adapters/json/records.ts";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { migrateOnFirstUse } from "../../../src/adapters/sql/migrate.ts";
import { SqliteDatabase } from "../../../src/adapters/sqlite/database.ts";
import { operator } from "../../../src/domain/caller.ts";
import { type FileOptions, readUserFile } from "../../../src/features/transfer/adapters/files/read_user_file.ts";
import { openImports } from "../../../src/features/transfer/adapters/stores/open_imports.ts";
import { SqliteSpool } from "../../../src/features/transfer/adapters/stores/spool.ts";
import {
  type ImportReport,
  type ImportRequest,
  importUsers,
} from "../../../src/features/transfer/application/import_users.ts";
import { openStorage, sqlStores } from "../../../src/storage.ts";
import { instance } from "../../support/instance.ts";
import { SECRET } from "../../support/service.ts";

/** Of "abc", by libxcrypt. */
export const HASH = "$2y$04$abcdefghijklmnopqrstuuCi15uRb1eH7NAlJ/TgeJertyknQpYn2";

export type Site = Awaited<ReturnType<typeof site>>;
export type Options = Partial<ImportRequest> & FileOptions & { chunkBytes?: number };

/** A Baton in process on `databaseUrl`, or else on a new SQLite database in memory. */
export async function site(options: SettingOptions = {}) {
  const clock = new FakeClock();
  const database = options.databaseUrl
    ? (await openStorage(readSettings({}, { secret: SECRET, ...options }), clock)).database
    : migrateOnFirstUse(await SqliteDatabase.open(":memory:"));
  const { api, ports } = await instance({ bcryptCost: 4, ...options }, {
    clock,
    stores: sqlStores(database, clock),
  });
  const imports = await openImports(database, clock);

  async function* chunks(bytes: Uint8Array, size: number) {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const users = () => ports.users.list({ prefix: "", after: "", limit: 1e6 });
  return {
    api,
    clock,
    ports,
    imports,
    database,
    users,
    views: async () => (await users()).map((user) => ({ ...userView(user), passwordHash: user.passwordHash })),
    /** Hidden ones too. */
    storedCount: async () => (await database.read(sql`select 1 from baton_users`)).length,
    async import(file: string | Uint8Array | AsyncIterable<Uint8Array>, options: Options = {}) {
      const bytes = typeof file === "string" ? new TextEncoder().encode(file) : file;
      using spool = new SqliteSpool();
      return await importUsers(
        { ...ports, imports, spool },
        readUserFile(bytes instanceof Uint8Array ? chunks(bytes, options.chunkBytes ?? 65_536) : bytes, {
          roles: ports.policy.roles,
          bcryptCost: 4,
          now: clock.now(),
        }, options),
        { caller: operator("cli"), ...options },
      );
    },
    [Symbol.asyncDispose]: database.close,
  };
}

export function fixture(name: string) {
  return Deno.readTextFileSync(new URL(`fixtures/${name}`, import.meta.url));
}

export function problemsOf({ problems }: ImportReport) {
  return problems.map(({ line, message }) => `${line}: ${message}`).join("\n");
}

export function manyUsers(count: number) {
  return `username,password\n${Array.from({ length: count }, (_, index) => `user${index},${HASH}\n`).join("")}`;
}
