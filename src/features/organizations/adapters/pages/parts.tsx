import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import { Card } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { privilegesOf } from "../../../../domain/accounts/authorization.ts";
import { listOwnOrganizations } from "../../application/lists.ts";
import { mayCreate } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { organizationText } from "../texts/text.ts";
import { OrganizationRows } from "./views.tsx";

const ON_THE_CARD = 5;

export function organizationParts({ ports }: Services<OwnPorts>): PageParts {
  return {
    menu: (visit) => [["/admin/organizations", organizationText(visit).title]],
    async accessCards({ visit, user, path }) {
      const [text, prefix] = [organizationText(visit), path ? "/admin" : ""];
      const { items, nextCursor } = await listOwnOrganizations(ports, user.id, { limit: ON_THE_CARD });
      const creates = !path && mayCreate(ports, privilegesOf(user.roles, ports.policy.roles));
      if (items.length === 0 && !creates) return null;
      return (
        <Card title={text.title} lead={items.length === 0 ? text.none : undefined}>
          {items.length > 0 && <OrganizationRows {...{ visit, prefix, items }} />}
          {(nextCursor || creates) && (
            <div class="line">
              {nextCursor && (
                <a class="button" href={visit.link(`${prefix}/organizations`, { userId: path && user.id })}>
                  {text.showAll}
                </a>
              )}
              {creates && <a class="button" href={visit.link("/new-organization")}>{text.create}</a>}
            </div>
          )}
        </Card>
      );
    },
  };
}
