import type { PageParts } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/form.tsx";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { unverifiedAddress } from "../../../../application/accounts/address_links.ts";
import { isInvitee } from "../../../../application/accounts/ways_in.ts";
import { failedMail } from "../../application/failed_mail.ts";
import { MailNotes } from "./mail_notes.tsx";
import { MAIL_PAGE_TEXT } from "./text.ts";
import { UnconfirmedBanner } from "./views.tsx";

export function mailPageParts({ ports }: Services): PageParts {
  if (!ports.notifier) return {};
  return {
    passwordHelp: ({ link, language }) => ({ url: link("/forgot"), label: MAIL_PAGE_TEXT[language].forgotLink }),
    async warnings({ visit, user, path }) {
      if (path) return <MailNotes {...{ visit, user }} failures={await failedMail(ports, user)} />;
      const email = unverifiedAddress(user);
      return email && <UnconfirmedBanner {...{ visit, email }} />;
    },
    adminActions: ({ visit, user, path }) =>
      user.email && user.enabled && isInvitee(ports, user) && (
        <ActionButton action={visit.link(`${path}/invite`)}>
          {MAIL_PAGE_TEXT[visit.language][user.invitedAt === null ? "invite" : "inviteAgain"]}
        </ActionButton>
      ),
  };
}
