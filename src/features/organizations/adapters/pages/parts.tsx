import type { PageParts, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Card } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { privilegesOf } from "../../../../domain/accounts/authorization.ts";
import { listOwnOrganizations } from "../../application/lists.ts";
import { mayCreate } from "../../application/manage_organizations.ts";
import type { OwnPorts } from "../../application/ports.ts";
import { organizationText } from "../texts/text.ts";
import { OrganizationRows } from "./views.tsx";

const ON_THE_CARD = 5;

/** Of the invitation that this visit leads back to. Its page has a signup form of its own. */
function invitationUrl({ base, purpose: { returnTo } }: Visit): string | undefined {
  return returnTo?.startsWith(`${base}/account/join?`) ? returnTo : undefined;
}

export function organizationParts({ ports }: Services<OwnPorts>): PageParts {
  return {
    signupUrl: invitationUrl,
    loginLead({ visit }) {
      const url = invitationUrl(visit);
      return url && (
        <p>
          <a href={url}>{organizationText(visit).backToInvitation}</a>
        </p>
      );
    },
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
