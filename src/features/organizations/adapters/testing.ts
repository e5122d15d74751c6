import { userNamed } from "../../../application/accounts/manage_users.ts";
import { operator } from "../../../domain/caller.ts";
import { removeMember, setMemberRoles } from "../application/manage_members.ts";
import { createOrganization } from "../application/manage_organizations.ts";
import type { OrganizationPorts } from "../application/ports.ts";

/** Their part of `baton-auth/testing`. */
export function organizationHelpers(ports: OrganizationPorts): object {
  const actor = { asAdmin: true, caller: operator("app") } as const;
  return {
    async createOrganization(given: string, owner: string) {
      const { organization: { id, name } } = await createOrganization(ports, {
        ...actor,
        name: given,
        owner: await userNamed(ports, owner),
      });
      return { id, name };
    },
    async setMember(id: string, username: string, roles: readonly string[] | null) {
      const userId = (await userNamed(ports, username)).id;
      await (roles
        ? setMemberRoles(ports, id, { userId, roles: () => roles, mayAdd: true, actor })
        : removeMember(ports, id, { userId, actor }));
    },
  };
}
