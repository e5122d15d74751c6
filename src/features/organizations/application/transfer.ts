import { plan } from "../../../application/outbox/follow_ups.ts";
import { finishEnding } from "../../../application/sessions/end_sessions.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import { aboutItem, BatonError, invalidRequest } from "../../../domain/errors.ts";
import { organizationRevocationId } from "../../../domain/accounts/membership.ts";
import type { Page } from "../../../domain/page.ts";
import { type Member, type Organization, OWNER, vetMemberRoles, vetName } from "../domain/organization.ts";
import { recordOf } from "./change_organization.ts";
import { listOrganizations } from "./lists.ts";
import type { OrganizationPorts, OwnPorts } from "./ports.ts";

const PAGE_SIZE = 1000;

/** As a file holds it. */
export interface WholeOrganization extends Pick<Organization, "id" | "name" | "createdAt"> {
  members: Omit<Member, "version">[];
}

/** One that is renamed meanwhile is not repeated. */
export async function* wholeOrganizations(ports: OwnPorts): AsyncGenerator<WholeOrganization> {
  const all = new Map<string, Organization>();
  for (let cursor: string | null = ""; cursor !== null;) {
    const page: Page<Organization> = await listOrganizations(ports, { cursor, limit: PAGE_SIZE });
    for (const organization of page.items) all.set(organization.id, organization);
    cursor = page.nextCursor;
  }
  for (const { id, name, createdAt } of all.values()) {
    const members: Member[] = [];
    for (let count = PAGE_SIZE; count === PAGE_SIZE;) {
      const last = members.at(-1);
      const found = await ports.organizations.listMembers(id, {
        after: last && [last.joinedAt, last.userId],
        limit: PAGE_SIZE,
      });
      members.push(...found);
      count = found.length;
    }
    if (members.length > 0) yield { id, name, createdAt, members };
  }
}

/** Nothing is written unless all of it can be. One whose id is here already is left as it is. It sends no events. */
export async function importOrganizations(
  ports: OrganizationPorts,
  given: readonly WholeOrganization[],
  caller: AdminCaller,
): Promise<{ imported: number; skipped: number }> {
  const { crypto, organizations } = ports;
  const drafts: [Organization, Member[]][] = [];
  const ids = new Set<string>();
  for (const [index, whole] of given.entries()) {
    try {
      if (ids.size === ids.add(whole.id).size) {
        throw invalidRequest([{ field: "id", message: "is that of an earlier one" }]);
      }
      if (await organizations.find(whole.id)) continue;
      const members = await vetMembers(ports, whole);
      const ownerId = members.find(({ roles }) => roles.includes(OWNER))?.userId;
      if (!ownerId) throw invalidRequest([{ field: "members", message: "must have an owner" }]);
      drafts.push([{
        id: whole.id,
        name: vetName(whole.name),
        ownerId,
        revision: crypto.randomId(),
        createdAt: whole.createdAt,
      }, members]);
    } catch (error) {
      throw aboutItem(error, "Organisation", index);
    }
  }
  for (const [organization, members] of drafts) {
    const planned = plan(ports, {
      revoked: [organizationRevocationId(organization.id)],
      records: [recordOf(ports, "organization_changed", { organization, caller, detail: "imported" })],
    });
    if (!await organizations.create(organization, members, { messages: [planned.message], now: ports.clock.now() })) {
      throw new BatonError(
        "changed_meanwhile",
        `${organization.id} or one of its users has changed meanwhile. Import the file again.`,
      );
    }
    await finishEnding(ports, planned);
  }
  return { imported: drafts.length, skipped: given.length - drafts.length };
}

async function vetMembers(ports: OrganizationPorts, { members }: WholeOrganization): Promise<Member[]> {
  const ids = members.map(({ userId }) => userId);
  if (new Set(ids).size < ids.length) throw invalidRequest([{ field: "members", message: "must have no user twice" }]);
  for (let start = 0; start < ids.length; start += PAGE_SIZE) {
    const users = await Promise.all(ids.slice(start, start + PAGE_SIZE).map((id) => ports.users.findById(id)));
    const missing = users.indexOf(null);
    if (missing >= 0) {
      throw invalidRequest([{
        field: `members.${start + missing}.userId`,
        message: "is no user's id. Import the users first",
      }]);
    }
  }
  return members.map((one) => ({
    ...one,
    roles: vetMemberRoles(one.roles, ports.organizationPolicy.roles),
    version: ports.crypto.randomId(),
  }));
}
