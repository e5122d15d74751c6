import type { JSX } from "hono/jsx/jsx-runtime";
import { queryFor, searchOf } from "../../../../adapters/http/pages/shell/purpose.ts";
import type { CardProps, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, Layout, Row } from "../../../../adapters/http/pages/views/layout.tsx";
import { day } from "../../../../adapters/http/pages/views/time.ts";
import { NO_PASSWORD } from "../../../../domain/accounts/user.ts";
import type { Provider } from "../../application/ports.ts";
import { type LinkedAccount, linkedAccountsOf } from "../../domain/linked_account.ts";
import { outsideText } from "../texts/text.ts";

/** Links and not forms, so that no form-action rule stands in the way. They lead to the host that the callback is on. */
export function ProviderButtons(
  { visit, visit: { branding, purpose }, providers, anew }: {
    visit: Visit;
    providers: readonly Provider[];
    anew?: boolean;
  },
): JSX.Element | null {
  if (providers.length === 0) return null;
  const search = searchOf({ ...queryFor(purpose, "/login"), prompt: purpose.prompt ?? (anew ? "login" : undefined) });
  return (
    <div class="card stack">
      {providers.map(({ name, label }) => (
        <a
          key={name}
          class="button tall"
          href={`${branding.issuer}/account/login/${name}${search}`}
        >
          {outsideText(visit).continueWith({ provider: label })}
        </a>
      ))}
    </div>
  );
}

/** On a user's own page or, with the `path` of that, on an admin's page about them. */
export function LinkedAccounts(
  { visit, user, path, providers }: CardProps & { providers: readonly Provider[] },
): JSX.Element | null {
  const { link, text: { password, remove } } = visit;
  const text = outsideText(visit);
  const accounts = linkedAccountsOf(user);
  const providerOf = ({ provider, issuer }: LinkedAccount): Provider | undefined =>
    providers.find((one) => one.name === provider && one.issuer === issuer);
  const linked = accounts.map(providerOf);
  const offered = path ? [] : providers.filter((provider) => !linked.includes(provider));
  if (accounts.length + offered.length === 0) return null;
  return (
    <Card title={text.title} lead={path ? undefined : text.lead}>
      {accounts.length > 0 && (
        <ul class="rows">
          {accounts.map(({ provider, shownAs, linkedAt }, index) => (
            <Row
              key={provider}
              id={`link-${provider}`}
              name={linked[index]?.label ?? provider}
              note={[shownAs, linked[index] ? text.since({ date: day(linkedAt, visit) }) : text.gone].filter(Boolean)
                .join(" · ")}
              action={link(`${path ?? ""}/links/${provider}/remove`)}
              label={text.unlink}
            />
          ))}
          {!path && user.passwordHash !== NO_PASSWORD && linked.some(Boolean) && (
            <Row
              id="linked-password"
              name={password}
              note={text.passwordOptional}
              action={link("/factors/password/remove")}
              label={remove}
              ask
            />
          )}
        </ul>
      )}
      {offered.length > 0 && (
        <div class="line">
          {offered.map(({ name, label }) => (
            <ActionButton key={name} action={link(`/links/${name}`)}>{text.link({ provider: label })}</ActionButton>
          ))}
        </div>
      )}
    </Card>
  );
}

export function OnwardPage({ visit, label, url }: { visit: Visit; label: string; url: string }): JSX.Element {
  const title = outsideText(visit).link({ provider: label });
  return (
    <Layout {...{ visit, title }}>
      <div class="card stack">
        <h1>{title}</h1>
        <a class="button primary" href={url}>{visit.text.goOn}</a>
      </div>
    </Layout>
  );
}
