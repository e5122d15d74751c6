import type { Dialect } from "./database.ts";

export interface Migration {
  /** For the log. */
  adds: string;
  /** The oldest schema version whose release may start on the database afterwards, and enforces all that is in it. */
  oldestVersion: number;
  statements: string[];
}

/**
 * Schema version N is the first N entries. A released entry never changes; add a new one. Every table starts with
 * `baton_`, so the database can be shared with an application. Times are milliseconds since the epoch.
 */
export function migrations(dialect: Dialect): Migration[] {
  const { name, serialKey, sortedText, byCodePoint, domainOf, keyedTable } = dialect;
  return [{
    adds: "users, sessions, keys and the audit trail",
    oldestVersion: 1,
    statements: [
      `create table baton_users (
      id ${sortedText} primary key,
      username text not null,
      username_key ${sortedText} not null unique,
      password_hash text not null,
      roles text not null,
      enabled integer not null,
      security_version bigint not null,
      revision bigint not null,
      created_at bigint not null,
      reset_token_hash text,
      reset_expires_at bigint,
      import_id text
    )`,
      `create index baton_users_with_roles on baton_users (roles) where roles <> '["user"]'`,

      // An import writes its users in many short transactions. They stay hidden until its row here is deleted.
      // `slot` lets one run at a time. An `abandoned` one can neither add nor commit, and is being removed.
      `create table baton_imports (
      id text primary key,
      touched_at bigint not null,
      abandoned integer not null default 0,
      slot integer not null default 1 unique
    )`,
      `create index baton_users_by_import on baton_users (import_id) where import_id is not null`,
      // With `not exists`, Postgres expects no imported user to be visible, and sorts them all for each page of a list.
      `create view baton_visible_users as select * from baton_users
      where import_id is null or import_id not in (select id from baton_imports)`,

      // `sweep_at` trails `expires_at` and carries the index, so that a rotation changes no indexed column.
      `create table baton_sessions (
      id ${sortedText} primary key,
      user_id ${sortedText} not null,
      security_version bigint not null,
      salt text not null,
      generation bigint not null,
      spent_at text not null,
      retry_key_hash text,
      access_ttl_ms bigint not null,
      created_at bigint not null,
      last_used_at bigint not null,
      expires_at bigint not null,
      deadline bigint not null,
      address text,
      user_agent text,
      sweep_at bigint not null
    ) ${keyedTable}`,
      `create index baton_sessions_by_user on baton_sessions (user_id)`,
      `create index baton_sessions_by_sweep on baton_sessions (sweep_at)`,

      `create table baton_revocations (seq bigint primary key, id text not null, until bigint not null)`,
      `create index baton_revocations_by_until on baton_revocations (until)`,
      `create table baton_counters (name text primary key, value bigint not null)`,
      `insert into baton_counters (name, value) values ('revocations', 0), ('guarded_user_writes', 0)`,

      `create table baton_throttles (id text primary key, hits integer not null, ends_at bigint not null)`,
      `create index baton_throttles_by_end on baton_throttles (ends_at)`,

      keyTable("baton_keys"),

      `create table baton_audit (
      id ${serialKey},
      at bigint not null,
      type text not null,
      actor text,
      address text,
      user_id text,
      username text,
      username_key text,
      session_id text,
      detail text
    )`,
      `create index baton_audit_by_user on baton_audit (username_key, id)`,
      `create index baton_audit_by_type on baton_audit (type, id)`,
      `create index baton_audit_by_time on baton_audit (at)`,
    ],
  }, {
    adds: "profiles, tickets and the outbox",
    oldestVersion: 2,
    statements: [
      // `profile` is JSON. Version 1 names the columns that it writes, so it leaves these as they are.
      `alter table baton_users add column profile text`,
      `alter table baton_users add column email_key text`,
      `alter table baton_users add column verified_email_key text`,
      `create index baton_users_by_email on baton_users (email_key) where email_key is not null`,
      `create unique index baton_users_by_verified_email on baton_users (verified_email_key)
      where verified_email_key is not null`,

      `create table baton_tickets (
      id text primary key,
      purpose text not null,
      expires_at bigint not null,
      user_id text,
      security_version bigint,
      payload text not null
    )`,
      `create index baton_tickets_by_expiry on baton_tickets (expires_at)`,

      `create table baton_identities (id ${sortedText} primary key, user_id text not null, claimed_at bigint not null)`,

      `create table baton_outbox (
      id text primary key,
      kind text not null,
      sealed_payload text not null,
      created_at bigint not null,
      due_at bigint,
      tries integer not null,
      last_error text
    )`,
      `create index baton_outbox_by_due on baton_outbox (kind, due_at)`,
      `create index baton_outbox_by_age on baton_outbox (created_at)`,
    ],
  }, {
    adds: "apps and linked accounts",
    oldestVersion: 3,
    statements: [
      // JSON, like `profile`, of which version 2 writes back only the members that it knows.
      `alter table baton_users add column connections text`,

      // `terms` is JSON.
      `create table baton_clients (
      id text primary key,
      name_key ${sortedText} not null unique,
      revision bigint not null,
      terms text not null
    )`,

      keyTable("baton_id_keys"),
    ],
  }, {
    adds: "removed ways in, and a queue for each receiver",
    oldestVersion: 3,
    statements: [
      // JSON.
      `alter table baton_users add column removals text`,
      `alter table baton_outbox add column receiver text not null default ''`,
      `create index baton_outbox_by_receiver on baton_outbox (kind, receiver, due_at)`,
      `create index baton_users_by_punycode on baton_users (verified_email_key) where verified_email_key like '%xn--%'`,
    ],
  }, {
    adds: "the search for users, chosen client ids, apps that register themselves, organisations, and who acted by id",
    oldestVersion: 4,
    // The columns come last: from then on Postgres holds back reads as well as writes.
    statements: [
      // Each `term` is a user's name from one of its words on.
      `create table baton_user_names (
        term ${sortedText} not null,
        user_id ${sortedText} not null references baton_users (id) on delete cascade,
        primary key (term, user_id)
      ) ${name === "sqlite" ? keyedTable : ""}`,
      `create index baton_user_names_by_user on baton_user_names (user_id)`,
      // `owner_id` is one of its owners, whom the database then lets no one delete. With a `purge_at` it is hidden.
      `create table baton_organizations (
        id ${sortedText} primary key,
        name text not null,
        name_key ${sortedText} not null,
        owner_id ${sortedText} references baton_users (id),
        revision text not null,
        created_at bigint not null,
        purge_at bigint
      )`,
      `create index baton_organizations_by_name on baton_organizations (name_key, id)`,
      `create index baton_organizations_by_owner on baton_organizations (owner_id)`,
      `create index baton_organizations_hidden on baton_organizations (purge_at) where purge_at is not null`,
      `create table baton_members (
        organization_id ${sortedText} not null references baton_organizations (id),
        user_id ${sortedText} not null references baton_users (id) on delete cascade,
        roles text not null,
        version text not null,
        joined_at bigint not null,
        primary key (organization_id, user_id)
      )`,
      `create index baton_members_in_order on baton_members (organization_id, joined_at, user_id)`,
      `create index baton_members_by_user on baton_members (user_id, joined_at, organization_id)`,
      `create index baton_members_owning on baton_members (organization_id, user_id) where roles like '%"owner"%'`,
      // `terms` is JSON.
      `create table baton_invitations (
        id text primary key,
        organization_id ${sortedText} not null references baton_organizations (id) on delete cascade,
        token_hash text not null unique,
        terms text not null,
        expires_at bigint not null
      )`,
      `create index baton_invitations_by_organization on baton_invitations (organization_id, expires_at)`,
      `create index baton_invitations_by_expiry on baton_invitations (expires_at)`,
      // user_search.ts repeats these expressions to the letter, which is what makes a planner use them.
      ...name === "sqlite" ? [] : [
        `create index baton_users_by_email_start on baton_users ((email_key ${byCodePoint})) where email_key is not null`,
      ],
      `create index baton_users_by_domain on baton_users
        ((${domainOf("email_key")} ${byCodePoint}), username_key) where email_key is not null`,
      `create index baton_users_with_roles_by_name on baton_users (username_key, roles) where roles <> '["user"]'`,
      `create index baton_users_disabled on baton_users (username_key) where enabled = 0`,
      `create index baton_users_invited on baton_users (username_key)
        where password_hash = '' and connections is null and coalesce(profile, '') not like '%"factors":{%"passkeys":[{%'`,
      `create index baton_users_without_factor on baton_users (username_key)
        where coalesce(profile, '') not like '%"factors":{%"totp":{%' and coalesce(profile, '') not like '%"factors":{%"passkeys":[{%'`,
      `create index baton_audit_by_user_id on baton_audit (user_id, id) where user_id is not null`,
      `create index baton_audit_by_day on baton_audit (at, type) where type in ('login', 'login_failed', 'token_reused')`,
      `alter table baton_audit add column actor_id text`,
      `create index baton_audit_by_actor on baton_audit ((coalesce(actor_id, actor)), id)`,
      // The revision at which `baton_user_names` was last right. Any release's write makes it fall behind.
      `alter table baton_users add column indexed_revision bigint`,
      `create index baton_users_unindexed on baton_users (revision)
        where coalesce(indexed_revision, case when profile like '%"name":%' then -1 else revision end) <> revision`,
      // Set by a try that fails.
      `alter table baton_outbox add column user_id text`,
      `create index baton_outbox_by_user on baton_outbox (user_id) where user_id is not null`,
      `alter table baton_clients add column client_id text`,
      `create unique index baton_clients_by_client_id on baton_clients ((coalesce(client_id, id)))`,
      // Apps that nobody registered. `terms` is JSON.
      `create table baton_guest_apps (id text primary key, terms text not null, is_used integer not null, expires_at bigint not null)`,
      `create index baton_guest_apps_by_expiry on baton_guest_apps (is_used, expires_at)`,
      keyTable("baton_eddsa_id_keys"),
    ],
  }];
}

/** Released entries use it, so it never changes either. */
function keyTable(name: string): string {
  return `create table ${name} (
      seq integer primary key,
      id text not null unique,
      algorithm text not null,
      public_jwk text not null,
      sealed_private_key text not null,
      created_at bigint not null,
      activates_at bigint not null,
      revoked_at bigint
    )`;
}
