import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { isInvitee } from "../../../../application/accounts/ways_in.ts";
import { MAIL_PAGE_TEXT } from "./text.ts";

export function mailPageParts({ ports }: Services): PageParts {
  if (!ports.notifier) return {};
  return {
    passwordHelp: ({ link, language }) => <a href={link("/forgot")}>{MAIL_PAGE_TEXT[language].forgotLink}</a>,
    adminActions: ({ visit, user, path }) =>
      user.email && isInvitee(ports, user) && (
        <ActionButton action={visit.link(`${path}/invite`)}>{MAIL_PAGE_TEXT[visit.language].inviteAgain}</ActionButton>
      ),
  };
}
