import type { JSX } from "hono/jsx/jsx-runtime";
import type { CardProps } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/form.tsx";
import { Card } from "../../../../adapters/http/pages/views/layout.tsx";
import { ago, day } from "../../../../adapters/http/pages/views/time.ts";
import { spellWait } from "../../../../adapters/texts/text.ts";
import { isUnaccepted } from "../../../../domain/accounts/user.ts";
import type { FailedMail } from "../../application/failed_mail.ts";
import { INVITATION_LIFETIME_MS } from "../../application/send_mail.ts";
import { mailText } from "../texts/text.ts";

/** On an admin's page about a user: where their invitation stands, and the mail that has not reached them. */
export function MailNotes(
  { visit, user, path, failures, lockedUntil }: Required<CardProps> & {
    failures: FailedMail[];
    lockedUntil: number | null;
  },
): JSX.Element {
  const text = mailText(visit);
  const { invitedAt } = user;
  const kindOf = (type: string): string =>
    text.kinds[
      type === "invite" || type === "verify" || type === "code" ? type : /reset|claim/.test(type) ? "reset" : "other"
    ];
  return (
    <>
      {lockedUntil !== null && (
        <div class="banner bad line">
          <p>{text.codesLocked({ wait: spellWait(visit.text, lockedUntil - visit.now) })}</p>
          <ActionButton action={visit.link(`${path}/unlock`)}>{visit.text.unlock}</ActionButton>
        </div>
      )}
      {invitedAt !== null && (isUnaccepted(user)
        ? (
          <p class="banner warn">
            {text.notAccepted({ date: day(invitedAt, visit) })} {!user.enabled
              ? text.inviteeDisabled
              : visit.now - invitedAt > INVITATION_LIFETIME_MS && text.invitationExpired}
          </p>
        )
        : <p class="muted">{text.accepted({ date: day(invitedAt, visit) })}</p>)}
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
