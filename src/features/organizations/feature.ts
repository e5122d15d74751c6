import type { Feature } from "../feature.ts";
import { MAIL_TIMEOUT_MS, type MailPorts } from "../mail/public.ts";
import { memoryOrganizationStore } from "./adapters/stores/memory_organizations.ts";
import { SqlOrganizationStore } from "./adapters/stores/sql_organizations.ts";
import { organizationHelpers } from "./adapters/testing.ts";
import { AUDIT_TYPES, releaseOrganizations } from "./application/change_organization.ts";
import { INVITATION_MAIL, mailInvitation } from "./application/invite.ts";
import { listForApp } from "./application/lists.ts";
import { isOn, type OrganizationStores, type OwnPorts } from "./application/ports.ts";
import { membershipOf } from "./application/standing.ts";
import { disablingsOf } from "./domain/organization.ts";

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
    dependents: [{
      outlivesBrowser: () => false,
      loggedOut: () => Promise.resolve(),
      usersLoggedOut: () => Promise.resolve(),
      shutOut: (user) =>
        user.enabled ? undefined : { connections: { ...user.connections, disablings: disablingsOf(user) + 1 } },
    }],
  }),
  senders: (ports) => ({
    [INVITATION_MAIL]: ports.mailer && { timeoutMs: MAIL_TIMEOUT_MS, send: (queued) => mailInvitation(ports, queued) },
  }),
  http: () => import("./adapters/http.ts"),
  upkeep: (ports) => async () => void (isOn(ports) && await ports.organizations.sweep(ports.clock.now())),
  texts: { en: () => import("./adapters/texts/en.ts"), ko: () => import("./adapters/texts/ko.ts") },
  auditTypes: AUDIT_TYPES,
  commands: () => import("./adapters/commands.ts"),
  testing: (ports) => isOn(ports) ? organizationHelpers(ports) : {},
};
