import type { JSX } from "hono/jsx/jsx-runtime";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Card } from "../../../../adapters/http/pages/views/layout.tsx";
import { ago, day } from "../../../../adapters/http/pages/views/time.ts";
import { isUnaccepted, type User } from "../../../../domain/accounts/user.ts";
import type { FailedMail } from "../../application/failed_mail.ts";
import { INVITATION_LIFETIME_MS } from "../../application/send_mail.ts";
import { MAIL_PAGE_TEXT } from "./text.ts";

/** On an admin's page about a user: where their invitation stands, and the mail that has not reached them. */
export function MailNotes(
  { visit, user, failures }: { visit: Visit; user: User; failures: FailedMail[] },
): JSX.Element {
  const text = MAIL_PAGE_TEXT[visit.language];
  const { invitedAt } = user;
  const kindOf = (type: string): string =>
    text.kinds[type === "invite" || type === "verify" ? type : /reset|claim/.test(type) ? "reset" : "other"];
  return (
    <>
      {invitedAt !== null && (isUnaccepted(user)
        ? (
          <p class="banner warn">
            {text.notAccepted(day(invitedAt, visit))} {!user.enabled
              ? text.inviteeDisabled
              : visit.now - invitedAt > INVITATION_LIFETIME_MS && text.invitationExpired}
          </p>
        )
        : <p class="muted">{text.accepted(day(invitedAt, visit))}</p>)}
      {failures.length > 0 && (
        <Card title={text.failedTitle}>
          <ul class="rows">
            {failures.map(({ type, to, at, reason, isGivenUp }, index) => (
              <li key={index}>
                <div>
                  <p class="line">
                    <strong>{kindOf(type)}</strong>
                    <span class={isGivenUp ? "badge bad" : "badge warn"}>
                      {isGivenUp ? text.givenUp : text.retrying}
                    </span>
                  </p>
                  <p class="muted">{[to, ago(at, visit)].filter(Boolean).join(" · ")}</p>
                  <code>{reason}</code>
                </div>
              </li>
            ))}
          </ul>
        </Card>
      )}
    </>
  );
}
