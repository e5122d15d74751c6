import type { OwnRequest } from "../../../application/accounts/own_user.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { privilegesOf } from "../../../domain/accounts/authorization.ts";
import type { AdminCaller } from "../../../domain/caller.ts";
import { isOrganizationId, MAX_MEMBERSHIP_TTL_MS, type MembershipAnswer } from "../../../domain/accounts/membership.ts";
import type { Principal } from "../../../domain/sessions/access_token.ts";
import { type Member, NoSuchOrganization, type Organization } from "../domain/organization.ts";
import type { OwnPorts } from "./ports.ts";

/** A user as a member, or an admin, who has every permission in every organisation. */
export type Reader = { principal: Pick<Principal, "id"> } | { asAdmin: true };
export type Actor = (OwnRequest & { asAdmin?: undefined }) | { asAdmin: true; caller: AdminCaller };

/** What someone is in an organisation, as the store has it now. */
export interface Standing {
  organization: Organization;
  /** Absent for an admin. */
  member?: Member;
  permissions: readonly string[];
}

/** The only way from an id to an organisation. To a stranger it fails as for one that does not exist. */
export async function standingIn(ports: OwnPorts, id: string, reader: Reader): Promise<Standing> {
  // First, so that a write which is judged by what is read next fails if any of that has changed.
  const organization = isOrganizationId(id) ? await ports.organizations.find(id) : null;
  if ("asAdmin" in reader && reader.asAdmin) {
    if (organization) return { organization, permissions: ["*"] };
  } else if ("principal" in reader && isOrganizationId(id)) {
    const member = await ports.organizations.findMember(id, reader.principal.id);
    if (organization && member) return { organization, member, permissions: permissionsOf(ports, member) };
  }
  throw new NoSuchOrganization();
}

export function permissionsOf({ organizationPolicy }: OwnPorts, member: Member | null): readonly string[] {
  return privilegesOf(member?.roles ?? [], organizationPolicy.roles).permissions;
}

export async function membershipOf(
  ports: OwnPorts & Needs<"policy">,
  organizationId: string,
  userId: string,
): Promise<MembershipAnswer> {
  const member = await ports.organizations.findMember(organizationId, userId);
  return {
    membership: member &&
      { organizationId, version: member.version, ...privilegesOf(member.roles, ports.organizationPolicy.roles) },
    ttlMs: Math.min(ports.policy.accessTtlMs, MAX_MEMBERSHIP_TTL_MS),
  };
}
