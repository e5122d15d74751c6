import type { JSX } from "hono/jsx/jsx-runtime";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import { withParameters } from "../../../../domain/url.ts";
import { appText } from "../texts/text.ts";

/** An answer to an app's request, and how it gets there. */
export interface WayBack {
  redirectUri: string;
  fields: Record<string, string | undefined>;
  /** OAuth 2.0 Form Post Response Mode. */
  isPosted: boolean;
}

export function BackButton(
  { back, label, sendsItself }: { back: WayBack; label: string; sendsItself?: boolean },
): JSX.Element {
  if (!back.isPosted) {
    return (
      <p>
        <a href={withParameters(back.redirectUri, back.fields)}>{label}</a>
      </p>
    );
  }
  return (
    <form class="stack" method="post" action={back.redirectUri} data-sends-itself={sendsItself}>
      {Object.entries(back.fields).map(([name, value]) =>
        value !== undefined && <input key={name} type="hidden" {...{ name, value }} />
      )}
      <button type="submit" class="primary">{label}</button>
    </form>
  );
}

export function PostBackPage({ visit, back }: { visit: Visit; back: WayBack }): JSX.Element {
  return (
    <MessagePage visit={visit} title={visit.text.backTo({ product: placeOf(back.redirectUri) })}>
      <BackButton back={back} label={visit.text.goOn} sendsItself />
    </MessagePage>
  );
}

export function RefusedGuestPage(
  { visit, back, reason }: { visit: Visit; back: WayBack; reason: string },
): JSX.Element {
  return (
    <MessagePage visit={visit} title={visit.text.errorTitle}>
      <p>{appText(visit).guestRefused}</p>
      <code lang="en">{reason}</code>
      <BackButton back={back} label={visit.text.backTo({ product: placeOf(back.redirectUri) })} />
    </MessagePage>
  );
}

/** The host of a web address. Of any other, only the scheme says where it leads. */
export function placeOf(uri: string): string {
  const { protocol, host } = new URL(uri);
  return /^https?:$/.test(protocol) ? host : `${protocol}//`;
}
