import type { Child } from "hono/jsx";
import type { PageParts, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/form.tsx";
import type { Services } from "../../../../adapters/http/routing/services.ts";
import { unverifiedAddress } from "../../../../application/accounts/address_links.ts";
import { isInvitee, waysIn } from "../../../../application/accounts/ways_in.ts";
import { codesLockedUntil } from "../../application/code_limits.ts";
import { BY_MAIL } from "../../application/code_login.ts";
import { failedMail } from "../../application/failed_mail.ts";
import type { MailPorts } from "../../application/ports.ts";
import { mailText } from "../texts/text.ts";
import { MailNotes } from "./mail_notes.tsx";
import { UnconfirmedBanner } from "./views.tsx";

export function mailPageParts({ ports }: Services<MailPorts>): PageParts {
  if (!ports.notifier) return {};
  const codeButton = ({ visit, username }: { visit: Visit; username?: string }): Child =>
    ports.takesCodes && (
      <div class="card stack">
        <a
          class="button tall"
          href={visit.link("/code", { login_hint: username?.includes("@") ? username : "" })}
          data-takes-address
        >
          {mailText(visit).codeButton}
        </a>
      </div>
    );
  return {
    loginOptions: codeButton,
    signupOptions: ports.policy.loginBy === "email" ? codeButton : undefined,
    confirmationPath: (user) =>
      ports.takesCodes && waysIn(ports, user).every(({ key }) => key === BY_MAIL.key) ? "/code" : undefined,
    passwordHelp: (visit) => ({ url: visit.link("/forgot"), label: mailText(visit).forgotLink }),
    async warnings({ visit, user, path }) {
      if (path) {
        return (
          <MailNotes
            {...{ visit, user, path }}
            failures={await failedMail(ports, user)}
            lockedUntil={await codesLockedUntil(ports, user)}
          />
        );
      }
      const email = unverifiedAddress(user);
      return email && <UnconfirmedBanner {...{ visit, email }} />;
    },
    adminActions: ({ visit, user, path }) =>
      user.email && user.enabled && isInvitee(ports, user) && (
        <ActionButton action={visit.link(`${path}/invite`)}>
          {mailText(visit)[user.invitedAt === null ? "invite" : "inviteAgain"]}
        </ActionButton>
      ),
  };
}
