import { noSuchUser } from "../../../application/accounts/change_user.ts";
import { type OwnRequest, ownUser } from "../../../application/accounts/own_user.ts";
import { count } from "../../../application/accounts/throttle.ts";
import { finishNow, plan } from "../../../application/outbox/follow_ups.ts";
import { ADMIN_PERMISSION, permits, type Privileges, privilegesOf } from "../../../domain/accounts/authorization.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { AdminCaller, Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import { demandMemberPermission } from "../../../domain/accounts/membership.ts";
import type { AccessClaims } from "../../../domain/sessions/access_token.ts";
import { type Organization, OWNER, PERMISSIONS, vetName } from "../domain/organization.ts";
import { changeOrganization, eventMessagesOf, recordOf } from "./change_organization.ts";
import type { Joined, OrganizationPorts, OwnPorts } from "./ports.ts";
import { type Actor, standingIn } from "./standing.ts";

const DAY_MS = 24 * 3600_000;
const CREATIONS_A_DAY = 50;

export function mayCreate({ organizationPolicy }: OwnPorts, { permissions }: Privileges): boolean {
  return organizationPolicy.createdBy === "users" || permits(permissions, ADMIN_PERMISSION);
}

/** The caller becomes its owner. */
export async function createOwnOrganization(
  ports: OrganizationPorts,
  name: string,
  { principal, caller }: OwnRequest,
): Promise<Joined> {
  const owner = await ownUser(ports, principal);
  if (!mayCreate(ports, principal)) {
    throw new BatonError("forbidden", "Only admins create organisations here. Ask one.");
  }
  vetName(name);
  await count(ports, [{ subject: `organizations of ${owner.id}`, limit: CREATIONS_A_DAY, windowMs: DAY_MS }]);
  return create(ports, { name, owner, caller });
}

export function createOrganization(
  ports: OrganizationPorts,
  terms: { name: string; owner: User; caller: AdminCaller },
): Promise<Joined> {
  return create(ports, terms);
}

async function create(
  ports: OrganizationPorts,
  { owner, caller, ...given }: { name: string; owner: User; caller: Caller },
): Promise<Joined> {
  const { crypto, clock } = ports;
  const [id, name, now] = [`org_${crypto.randomId()}`, vetName(given.name), clock.now()];
  const organization = { id, name, ownerId: owner.id, revision: crypto.randomId(), createdAt: now };
  const member = { userId: owner.id, roles: [OWNER], version: crypto.randomId(), joinedAt: now };
  const planned = plan(ports, {
    records: [recordOf(ports, "organization_changed", { organization, caller, user: owner, detail: "founded" })],
  });
  const events = [
    ...eventMessagesOf(ports, { type: "organization.created", data: { id, name } }),
    ...eventMessagesOf(ports, {
      type: "membership.created",
      data: { organizationId: id, userId: owner.id, roles: member.roles },
    }),
  ];
  if (!await ports.organizations.create(organization, [member], { messages: [...events, planned.message], now })) {
    throw noSuchUser();
  }
  if (events.length > 0) ports.outboxWorker.wake();
  await finishNow(ports, planned);
  return { organization, member };
}

/** With `shown`, it fails with `changed_meanwhile` if someone else has given it another name since. */
export function renameOrganization(
  ports: OrganizationPorts,
  id: string,
  { shown, actor, ...given }: { name: string; shown?: string; actor: Actor },
): Promise<Organization> {
  return changeOrganization(ports, { id, caller: actor.caller }, async () => {
    const { organization, ...standing } = await standingIn(ports, id, actor);
    demandMemberPermission(standing, PERMISSIONS.rename);
    const name = vetName(given.name);
    if (name === organization.name || name === shown) return [organization, undefined];
    if (shown && shown !== organization.name) {
      throw new BatonError("changed_meanwhile", "It has been renamed meanwhile.");
    }
    return [organization, { name, detail: `renamed from ${organization.name}` }];
  });
}

export function deleteOrganization(ports: OrganizationPorts, id: string, actor: Actor): Promise<Organization> {
  return changeOrganization(ports, { id, caller: actor.caller }, async () => {
    const { organization, ...standing } = await standingIn(ports, id, actor);
    demandMemberPermission(standing, PERMISSIONS.delete);
    return [organization, { isDeletion: true, detail: "dissolved" }];
  });
}

/** The presenter's own token with the membership in it. It expires with that one, so a thief cannot go on by it. */
export async function issueOrganizationToken(
  ports: OrganizationPorts,
  id: string,
  presented: AccessClaims,
): Promise<{ accessToken: string; expiresIn: number }> {
  const { principal, expiresAt } = presented;
  const { member } = await standingIn(ports, id, { principal });
  const { roles, permissions } = privilegesOf(member!.roles, ports.organizationPolicy.roles);
  const claims = { ...principal.claims, org_id: id, org_roles: roles, org_permissions: permissions };
  const accessToken = await ports.signer.sign({
    ...presented,
    principal: { ...principal, claims },
    tokenId: ports.crypto.uuid(),
  });
  return { accessToken, expiresIn: Math.max(0, Math.floor((expiresAt - ports.clock.now()) / 1000)) };
}
