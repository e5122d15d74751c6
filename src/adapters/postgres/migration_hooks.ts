import sql from "sql-template-tag";
import { SetupError } from "../../domain/errors.ts";
import type { MigrationHooks } from "../sql/migrate.ts";
import type { PostgresDatabase } from "./database.ts";
import { MIGRATION_LOCK } from "./dialect.ts";
import { quoteName } from "./pool.ts";

/** What Baton checks and mends about the Postgres database that it is given, around the migration at each start. */
export class PostgresMigrationHooks implements MigrationHooks {
  readonly warnings: string[] = [];
  readonly #database: PostgresDatabase;

  constructor(database: PostgresDatabase) {
    this.#database = database;
  }

  async beforeMigration(version: number): Promise<void> {
    this.warnings.length = 0;
    const { schema } = this.#database;
    const [{ name, encoding, hasSchema }] = await this.#database.read<
      { name: string; encoding: string; hasSchema: boolean }
    >(
      sql`select current_database() as name, current_setting('server_encoding') as encoding,
        current_schema() is not null as "hasSchema"`,
    );
    // SQL_ASCII stores whatever bytes it is given.
    if (encoding !== "UTF8" && encoding !== "SQL_ASCII") {
      const problem = `DATABASE_URL: the database ${name} has the encoding ${encoding}, which cannot hold every name.`;
      const hasUsers = version > 0 && (await this.#database.read(sql`select 1 from baton_users limit 1`)).length > 0;
      if (!hasUsers) {
        throw new SetupError(`${problem} Use one made with: create database NAME encoding 'UTF8' template template0`);
      }
      this.warnings.push(`${problem} Dump it, and restore it into a UTF8 database.`);
    }
    if (schema && !hasSchema) {
      await this.#database.script([MIGRATION_LOCK, `create schema if not exists ${quoteName(schema)}`]);
    }
  }

  /**
   * Takes back what default privileges gave other roles on Baton's tables: Supabase serves whatever `anon` may read. Each
   * table is closed once, so a later grant stands; one restored from a dump has a new oid, and is closed again. A role
   * that logs in and was given nothing but SELECT is somebody's backup, and is left alone.
   */
  async afterMigration(): Promise<void> {
    const open = await this.#database.read<{ oid: string; name: string; roles: string | null }>(
      sql`select c.oid::text, c.oid::regclass::text as name, (
          select string_agg(distinct coalesce(quote_ident(r.rolname), 'public'), ', ') from pg_default_acl d
            cross join aclexplode(d.defaclacl) a left join pg_roles r on r.oid = a.grantee
          where d.defaclrole = c.relowner and d.defaclnamespace in (0, c.relnamespace) and a.grantee <> c.relowner
            and d.defaclobjtype = case c.relkind when 'S' then 'S' else 'r' end::"char"
            and not (coalesce(r.rolcanlogin, false) and a.privilege_type = 'SELECT')
            and a.grantee not in (select oid from pg_roles where rolsuper or rolname = current_user)
        ) as roles
        from pg_class c where c.relnamespace = (select relnamespace from pg_class where oid = 'baton_schema'::regclass)
          and c.relname ~ '^baton_' and c.relkind in ('r', 'v', 'S') and pg_has_role(c.relowner, 'usage')
          and not exists (select 1 from baton_counters where name = 'closed ' || c.oid)
          and current_setting('transaction_read_only') = 'off'`,
    );
    if (open.length === 0) return;
    // A role that was given every table of the first schema makes backups, which would fail on a table that it lacks.
    const backups = await this.#database.read<{ role: string }>(
      sql`select a.grantee::regrole::text as role from pg_class c cross join aclexplode(c.relacl) a
        where c.oid in ('baton_keys'::regclass, 'baton_users'::regclass, 'baton_sessions'::regclass)
          and a.privilege_type = 'SELECT' and a.grantee not in (0, c.relowner) group by 1 having count(distinct c.oid) = 3`,
    );
    const granted = open.filter(({ roles }) => roles !== null);
    await this.#database.script([
      MIGRATION_LOCK,
      ...open.flatMap(({ name }) => backups.map(({ role }) => `grant select on ${name} to ${role}`)),
      ...granted.map(({ name, roles }) => `revoke all on ${name} from ${roles} cascade`),
      `insert into baton_counters (name, value) values ${
        open.map(({ oid }) => `('closed ${oid}', 0)`)
      } on conflict do nothing`,
    ]);
    const roles = new Set(granted.flatMap(({ roles }) => roles?.split(", ") ?? []));
    if (roles.size === 0) return;
    this.warnings.push(
      `Default privileges had opened Baton's tables to ${[...roles].join(", ")}. They are closed now; ` +
        "if one of these roles needs them, grant it again.",
    );
  }
}
