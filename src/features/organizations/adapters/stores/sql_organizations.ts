import sql, { empty, join, raw, type Sql } from "sql-template-tag";
import { breaksForeignKey, type Database } from "../../../../adapters/sql/database.ts";
import { withMessages } from "../../../../adapters/sql/outbox_store.ts";
import { usernameKey } from "../../../../domain/accounts/username.ts";
import type { Message } from "../../../../domain/outbox/message.ts";
import type { Joined, OrganizationStore, OrganizationWrite, Slice } from "../../application/ports.ts";
import type { Invitation, Member, Organization } from "../../domain/organization.ts";

const ROWS_PER_STEP = 1000;
/** For which a sweep leaves an organisation alone that is still being filled. */
const FILLING_MS = 3600_000;

const ORGANIZATION = raw(`o.id, o.name, o.owner_id as "ownerId", o.revision, o.created_at as "createdAt"`);
const MEMBER = raw(`m.user_id as "userId", m.roles, m.version, m.joined_at as "joinedAt"`);
const MEMBERS = raw(
  `baton_members m cross join baton_organizations o where o.id = m.organization_id and o.purge_at is null`,
);

type MemberRow = Omit<Member, "roles"> & { roles: string };

/** A large organisation is too much for one write, so it is filled and emptied while it is hidden. */
export class SqlOrganizationStore implements OrganizationStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async find(id: string): Promise<Organization | null> {
    return (await this.#organizations(sql`id = ${id}`))[0] ?? null;
  }

  list(prefix: string, { after, limit }: Slice<string>): Promise<Organization[]> {
    // One lower bound, not two: SQLite starts an index scan from only one of them.
    const start = after?.[0].startsWith(prefix)
      ? sql`(name_key, id) > (${after[0]}, ${after[1]})`
      : sql`name_key >= ${prefix}`;
    return this.#organizations(
      sql`${start} and name_key < ${`${prefix}\u{10FFFF}`} order by name_key, id limit ${limit}`,
    );
  }

  listHeldBy(userId: string, limit: number): Promise<Organization[]> {
    return this.#organizations(sql`owner_id = ${userId} limit ${limit}`);
  }

  async findMember(organizationId: string, userId: string): Promise<Member | null> {
    return (await this.#members(sql`m.organization_id = ${organizationId} and m.user_id = ${userId}`))[0] ?? null;
  }

  async findOwner(organizationId: string, exceptUserId: string): Promise<string | null> {
    const [owner] = await this.#members(
      sql`m.organization_id = ${organizationId} and m.roles like '%"owner"%' and m.user_id <> ${exceptUserId} limit 1`,
    );
    return owner?.userId ?? null;
  }

  listMembers(organizationId: string, slice: Slice<number>): Promise<Member[]> {
    return this.#members(sql`m.organization_id = ${organizationId} ${inOrder(raw("m.joined_at, m.user_id"), slice)}`);
  }

  async listOfUser(userId: string, slice: Slice<number>): Promise<Joined[]> {
    const rows = await this.#database.read<Organization & MemberRow>(
      sql`select ${ORGANIZATION}, ${MEMBER} from ${MEMBERS} and m.user_id = ${userId} ${
        inOrder(raw("m.joined_at, m.organization_id"), slice)
      }`,
    );
    return rows.map(({ userId, roles, version, joinedAt, ...organization }) => ({
      organization,
      member: { userId, roles: JSON.parse(roles), version, joinedAt },
    }));
  }

  async findInvitation(tokenHash: string): Promise<Invitation | null> {
    return (await this.#invitations(sql`token_hash = ${tokenHash}`))[0] ?? null;
  }

  listInvitations(organizationId: string, now: number): Promise<Invitation[]> {
    return this.#invitations(sql`organization_id = ${organizationId} and expires_at > ${now} order by expires_at desc`);
  }

  async create(
    organization: Organization,
    members: readonly Member[],
    { messages, now }: { messages: readonly Message[]; now: number },
  ): Promise<boolean> {
    const { id, name, ownerId, revision, createdAt } = organization;
    const insert = (owner: string | null, purgeAt: number | null): Sql =>
      sql`insert into baton_organizations (id, name, name_key, owner_id, revision, created_at, purge_at)
        values (${id}, ${name}, ${
        usernameKey(name)
      }, ${owner}, ${revision}, ${createdAt}, ${purgeAt}) on conflict do nothing`;
    const [earlier] = await this.#database.read<{ purgeAt: number | null }>(
      sql`select purge_at as "purgeAt" from baton_organizations where id = ${id}`,
    );
    if (earlier?.purgeAt === null) return false;
    if (earlier) await this.#purge(id);
    if (members.length === 1) {
      return this.#chain(insert(ownerId, null), organization, {
        messages,
        steps: (ifMade) => [this.#put(id, members, ifMade)],
      });
    }

    let isWhole = await this.#chain(insert(null, now + FILLING_MS), organization, { messages: [], steps: () => [] });
    for (let start = 0; isWhole && start < members.length; start += ROWS_PER_STEP) {
      const some = members.slice(start, start + ROWS_PER_STEP);
      const keep = sql`update baton_organizations set purge_at = purge_at where id = ${id} and revision = ${revision}`;
      isWhole = await this.#chain(keep, organization, {
        messages: [],
        steps: (ifKept) => [this.#put(id, some, ifKept)],
      });
    }
    const show =
      sql`update baton_organizations set owner_id = ${ownerId}, purge_at = null where id = ${id} and revision = ${revision}`;
    return isWhole && this.#chain(show, organization, { messages, steps: () => [] });
  }

  write(
    { before: { id, revision: read }, after, member, removedUserId, invitation, endedInvitationIds = [], messages }:
      OrganizationWrite,
  ): Promise<boolean> {
    const revision = after?.revision ?? crypto.randomUUID();
    const set = after
      ? sql`name = ${after.name}, name_key = ${usernameKey(after.name)}, owner_id = ${after.ownerId}`
      : sql`owner_id = null, purge_at = 0`;
    const { isAnyOf } = this.#database.dialect;
    return this.#chain(
      sql`update baton_organizations set ${set}, revision = ${revision} where id = ${id} and revision = ${read}`,
      { id, revision },
      {
        messages,
        steps: (ifChanged) => [
          ...member ? [this.#put(id, [member], ifChanged)] : [],
          ...removedUserId === undefined ? [] : [
            sql`delete from baton_members where organization_id = ${id} and user_id = ${removedUserId} and ${ifChanged}`,
          ],
          ...invitation ? [insertInvitation(invitation, ifChanged)] : [],
          ...after && endedInvitationIds.length === 0 ? [] : [
            sql`delete from baton_invitations where organization_id = ${id} ${
              after ? sql`and id ${isAnyOf(endedInvitationIds)}` : empty
            } and ${ifChanged}`,
          ],
        ],
      },
    );
  }

  async sweep(now: number): Promise<void> {
    await this.#inSteps(
      sql`delete from baton_invitations where id in (select id from baton_invitations where expires_at <= ${now} limit ${ROWS_PER_STEP})`,
    );
    const hidden = await this.#database.read<{ id: string }>(
      sql`select id from baton_organizations where purge_at <= ${now} limit ${ROWS_PER_STEP}`,
    );
    for (const { id } of hidden) await this.#purge(id, now);
  }

  async #purge(id: string, dueBy: number = Number.MAX_SAFE_INTEGER): Promise<void> {
    // The revision, so that an import which is still filling it fails.
    const [revision, isDue] = [crypto.randomUUID(), sql`id = ${id} and purge_at <= ${dueBy}`];
    await this.#database.write(sql`update baton_organizations set revision = ${revision} where ${isDue}`);
    await this.#inSteps(
      sql`delete from baton_members where organization_id = ${id} and exists (select 1 from baton_organizations where ${isDue})
        and user_id in (select user_id from baton_members where organization_id = ${id} limit ${ROWS_PER_STEP})`,
    );
    await this.#database.write(
      sql`delete from baton_organizations where ${isDue} and not exists (select 1 from baton_members where organization_id = ${id})`,
    );
  }

  async #inSteps(statement: Sql): Promise<void> {
    for (let count = ROWS_PER_STEP; count === ROWS_PER_STEP;) {
      count = (await this.#database.write(sql`${statement} returning 1`)).length;
    }
  }

  /** `main` leaves the organisation at `revision` if it changes it. */
  async #chain(
    main: Sql,
    { id, revision }: Pick<Organization, "id" | "revision">,
    { steps, messages }: { steps(ifChanged: Sql): Sql[]; messages: readonly Message[] },
  ): Promise<boolean> {
    const statements = this.#database.dialect.chain(
      sql`${main} returning id`,
      (ifChanged) => [...steps(ifChanged), ...[withMessages(messages)?.(ifChanged) ?? []].flat()],
      sql`exists (select 1 from baton_organizations where id = ${id} and revision = ${revision})`,
    );
    const rows = await this.#database.write(...statements).catch((error: unknown) =>
      breaksForeignKey(error) ? [] : Promise.reject(error)
    );
    return rows.length === 1;
  }

  #put(organizationId: string, members: readonly Member[], condition: Sql): Sql {
    const rows = members.map((
      { userId, roles, version, joinedAt },
    ) => [userId, JSON.stringify(roles), version, joinedAt]);
    return sql`insert into baton_members (organization_id, user_id, roles, version, joined_at)
      select ${organizationId}, value ->> 0, value ->> 1, value ->> 2, cast(value ->> 3 as bigint)
      from ${this.#database.dialect.elementsOf(JSON.stringify(rows))} where ${condition}
      on conflict (organization_id, user_id) do update set roles = excluded.roles, version = excluded.version`;
  }

  async #organizations(clauses: Sql): Promise<Organization[]> {
    const rows = await this.#database.read<Organization>(
      sql`select ${ORGANIZATION} from baton_organizations o where purge_at is null and ${clauses}`,
    );
    return rows.map((row) => ({ ...row }));
  }

  async #members(clauses: Sql): Promise<Member[]> {
    const rows = await this.#database.read<MemberRow>(sql`select ${MEMBER} from ${MEMBERS} and ${clauses}`);
    return rows.map((row) => ({ ...row, roles: JSON.parse(row.roles) }));
  }

  async #invitations(clauses: Sql): Promise<Invitation[]> {
    const rows = await this.#database.read<{ terms: string }>(
      sql`select id, organization_id as "organizationId", token_hash as "tokenHash", expires_at as "expiresAt", terms from baton_invitations where ${clauses}`,
    );
    return rows.map(({ terms, ...row }) => ({ ...JSON.parse(terms), ...row }));
  }
}

function inOrder(columns: Sql, { after, limit }: Slice<number>): Sql {
  return sql`${
    after ? sql`and (${columns}) > (cast(${after[0]} as bigint), ${after[1]})` : empty
  } order by ${columns} limit ${limit}`;
}

function insertInvitation({ id, organizationId, tokenHash, expiresAt, ...terms }: Invitation, condition: Sql): Sql {
  return sql`insert into baton_invitations (id, organization_id, token_hash, terms, expires_at)
    select ${
    join([id, organizationId, tokenHash, JSON.stringify(terms)])
  }, cast(${expiresAt} as bigint) where ${condition}`;
}
