import type { JSX } from "hono/jsx/jsx-runtime";
import type { Provider } from "../../../../application/ports/providers.ts";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import { type LinkedAccount, linkedAccountsOf } from "../../../../domain/outside/linked_account.ts";
import { withParameters } from "../../../../domain/url.ts";
import type { Visit } from "../shell/visit.ts";
import { ActionButton, Card, Layout, Row } from "./layout.tsx";
import { day } from "./time.ts";

/** Links and not forms, so that no form-action rule stands in the way. They lead to the host that the callback is on. */
export function ProviderButtons(
  { visit: { providers, text, branding }, returnTo, anew }: { visit: Visit; returnTo: string; anew?: boolean },
): JSX.Element | null {
  if (providers.length === 0) return null;
  return (
    <div class="card stack">
      {providers.map(({ name, label }) => (
        <a
          key={name}
          class="button tall"
          href={withParameters(`${branding.issuer}/account/login/${name}`, {
            return_to: returnTo || undefined,
            prompt: anew ? "login" : undefined,
          })}
        >
          {text.links.continueWith(label)}
        </a>
      ))}
    </div>
  );
}

/** On a user's own page or, with the `path` of that, on an admin's page about them. */
export function LinkedAccounts({ visit, user, path }: { visit: Visit; user: User; path?: string }): JSX.Element | null {
  const { providers, link, text: { links: text, password, factors } } = visit;
  const providerOf = ({ provider, issuer }: LinkedAccount): Provider | undefined =>
    providers.find((one) => one.name === provider && one.issuer === issuer);
  const linked = linkedAccountsOf(user).map(providerOf);
  const offered = path ? [] : providers.filter((provider) => !linked.includes(provider));
  if (linkedAccountsOf(user).length + offered.length === 0) return null;
  return (
    <Card title={text.title} lead={path ? undefined : text.lead}>
      {linkedAccountsOf(user).length > 0 && (
        <ul class="rows">
          {linkedAccountsOf(user).map(({ provider, shownAs, linkedAt }, index) => (
            <Row
              key={provider}
              id={`link-${provider}`}
              name={linked[index]?.label ?? provider}
              note={[shownAs, linked[index] ? text.since(day(linkedAt, visit)) : text.gone].filter(Boolean).join(" · ")}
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
              label={factors.remove}
            />
          )}
        </ul>
      )}
      {offered.length > 0 && (
        <div class="line">
          {offered.map(({ name, label }) => (
            <ActionButton key={name} action={link(`/links/${name}`)}>{text.link(label)}</ActionButton>
          ))}
        </div>
      )}
    </Card>
  );
}

export function OnwardPage({ visit, label, url }: { visit: Visit; label: string; url: string }): JSX.Element {
  const title = visit.text.links.link(label);
  return (
    <Layout {...{ visit, title }}>
      <div class="card stack">
        <h1>{title}</h1>
        <a class="button primary" href={url}>{visit.text.goOn}</a>
      </div>
    </Layout>
  );
}
