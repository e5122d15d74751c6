import sql from "sql-template-tag";
import { userView } from "../../src/adapters/json/records.ts";
import { FakeClock } from "../../src/adapters/memory/fake_clock.ts";
import { openPostgresImports } from "../../src/adapters/postgres/user_imports.ts";
import type { SettingOptions } from "../../src/adapters/settings/options.ts";
import { readSettings } from "../../src/adapters/settings/settings.ts";
import { openSqliteImports } from "../../src/adapters/sqlite/user_imports.ts";
import { type FileOptions, readUserFile } from "../../src/adapters/user_files/read_user_file.ts";
import { type ImportReport, type ImportRequest, importUsers } from "../../src/application/transfer/import_users.ts";
import { openStorage } from "../../src/compose.ts";
import { operator } from "../../src/domain/caller.ts";
import { instance } from "../support/instance.ts";
import { tempDirectory } from "../support/process.ts";
import { SECRET } from "../support/service.ts";

/** Of "abc", by libxcrypt. */
export const HASH = "$2y$04$abcdefghijklmnopqrstuuCi15uRb1eH7NAlJ/TgeJertyknQpYn2";

export type Site = Awaited<ReturnType<typeof site>>;
export type Options = Partial<ImportRequest> & FileOptions & { chunkBytes?: number };

/** A Baton in process on a new SQLite file, or on `databaseUrl`. */
export async function site(options: SettingOptions = {}) {
  const directory = tempDirectory();
  const clock = new FakeClock();
  const storage = await openStorage(readSettings({}, { secret: SECRET, dataDir: directory.path, ...options }), clock);
  const { api, ports } = await instance(options, { clock, stores: storage.stores });
  const imports = await (options.databaseUrl ? openPostgresImports : openSqliteImports)(storage.database, clock);

  async function* chunks(bytes: Uint8Array, size: number) {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  const users = () => ports.users.list({ prefix: "", after: "", limit: 1e6 });
  return {
    api,
    clock,
    ports,
    imports,
    database: storage.database,
    users,
    views: async () => (await users()).map((user) => ({ ...userView(user), passwordHash: user.passwordHash })),
    /** Hidden ones too. */
    storedCount: async () => (await storage.database.read(sql`select 1 from baton_users`)).length,
    import(file: string | Uint8Array | AsyncIterable<Uint8Array>, options: Options = {}) {
      const bytes = typeof file === "string" ? new TextEncoder().encode(file) : file;
      return importUsers(
        { ...ports, imports },
        readUserFile(bytes instanceof Uint8Array ? chunks(bytes, options.chunkBytes ?? 65_536) : bytes, {
          roles: ports.policy.roles,
          bcryptCost: 4,
        }, options),
        { caller: operator("cli"), ...options },
      );
    },
    async [Symbol.asyncDispose]() {
      await storage.close();
      directory[Symbol.dispose]();
    },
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
