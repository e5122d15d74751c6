import type { Feature } from "../feature.ts";
import { MAIL_TIMEOUT_MS, type MailPorts } from "../mail/public.ts";
import { collectionRoutes } from "./adapters/api/collection_routes.ts";
import { joinRoutes } from "./adapters/api/join_routes.ts";
import { organizationRoutes } from "./adapters/api/organization_routes.ts";
import { verifierRoutes } from "./adapters/api/verifier_routes.ts";
import { joinPages } from "./adapters/pages/join_pages.tsx";
import { listPages } from "./adapters/pages/list_pages.tsx";
import { memberPages } from "./adapters/pages/member_pages.tsx";
import { organizationPages } from "./adapters/pages/organization_pages.tsx";
import { organizationParts } from "./adapters/pages/parts.tsx";
import { SIDES } from "./adapters/sides.ts";
import { memoryOrganizationStore } from "./adapters/stores/memory_organizations.ts";
import { SqlOrganizationStore } from "./adapters/stores/sql_organizations.ts";
import { organizationHelpers } from "./adapters/testing.ts";
import { AUDIT_TYPES, releaseOrganizations } from "./application/change_organization.ts";
import { INVITATION_MAIL, mailInvitation } from "./application/invite.ts";
import { listForApp } from "./application/lists.ts";
import type { OrganizationStores, OwnPorts } from "./application/ports.ts";
import { membershipOf } from "./application/standing.ts";

/** Teams with members, roles and invitations of their own. It builds on `mail`. */
export const organizations: Feature<OwnPorts & MailPorts, OrganizationStores, OwnPorts> = {
  stores: {
    sql: (database) => ({ organizations: new SqlOrganizationStore(database) }),
    memory: (core) => ({ organizations: memoryOrganizationStore(core) }),
  },
  ports: ({ settings }) => ({
    organizationPolicy: {
      createdBy: settings.organizations,
      roles: settings.organizationRoles,
      admitsNewcomers: settings.signup !== "closed",
    },
  }),
  answers: (ports) => ({
    memberships: isOn(ports)
      ? { find: (id, userId) => membershipOf(ports, id, userId), listOf: (user) => listForApp(ports, user) }
      : undefined,
    // Also while they are off, since a command may be run without the server's settings.
    beforeDeletion: [(user) => releaseOrganizations(ports, user)],
  }),
  senders: (ports) => ({
    [INVITATION_MAIL]: ports.mailer && { timeoutMs: MAIL_TIMEOUT_MS, send: (queued) => mailInvitation(ports, queued) },
  }),
  routes: (services) =>
    !isOn(services.ports) ? [] : [
      ...[collectionRoutes, joinRoutes, verifierRoutes, listPages, joinPages].flatMap((of) => of(services)),
      ...SIDES.flatMap((side) =>
        [organizationRoutes, organizationPages, memberPages].flatMap((of) => of(services, side))
      ),
    ],
  pages: (services) => isOn(services.ports) ? organizationParts(services) : {},
  upkeep: (ports) => async () => void (isOn(ports) && await ports.organizations.sweep(ports.clock.now())),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: AUDIT_TYPES,
  commands: () => import("./adapters/commands.ts"),
  testing: (ports) => isOn(ports) ? organizationHelpers(ports) : {},
};

function isOn({ organizationPolicy }: OwnPorts): boolean {
  return organizationPolicy.createdBy !== "off";
}
