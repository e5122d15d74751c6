import type { JSX } from "hono/jsx/jsx-runtime";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { ErrorPage } from "../../../../adapters/http/pages/views/error.tsx";
import { ActionButton, Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, Layout, Row } from "../../../../adapters/http/pages/views/layout.tsx";
import { ago } from "../../../../adapters/http/pages/views/time.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Resource } from "../../../../domain/resource.ts";
import { isLoopback } from "../../../../domain/url.ts";
import type { AppLogout } from "../../application/app_logout.ts";
import type { HeldApp } from "../../application/own_apps.ts";
import type { Client } from "../../domain/client.ts";
import { isWebUri } from "../../domain/redirect_uri.ts";
import { appText } from "../texts/text.ts";
import { BackButton, placeOf, type WayBack } from "./way_back.tsx";

interface AppProps {
  visit: Visit;
  client: Client;
  user: User;
  /** The login page, and then this request again. */
  switchUser: string;
}

export function ConsentPage(
  { visit, client, user, switchUser, redirectUri, action, ...asked }: AppProps & AskedProps & {
    redirectUri: string;
    action: string;
  },
): JSX.Element {
  const text = appText(visit);
  const title = client.guest
    ? text.guestTitle({ resource: asked.resource?.name ?? "" })
    : text.consentTitle({ app: client.name });
  const isLocal = !isWebUri(redirectUri) || isLoopback(new URL(redirectUri));
  return (
    <Layout {...{ visit, title }}>
      <Form class="card stack" action={action}>
        <h1>{title}</h1>
        {client.guest && (
          <div class="banner warn stack tight">
            <p>
              <strong>{client.guest.host ? text.vouchedBy({ host: client.guest.host }) : text.unvouched}</strong>
            </p>
            <p>
              {text.callsItself}{" "}
              <q>
                <bdi>{client.name}</bdi>
              </q>
            </p>
            <p>{(isLocal ? text.returnsToProgram : text.returnsTo)({ place: placeOf(redirectUri) })}</p>
          </div>
        )}
        <p>{text.consentLead}</p>
        <WhatItGets {...{ visit, ...asked }} isLasting={client.guest !== undefined} />
        <input type="hidden" name="user" value={user.id} />
        <Answers visit={visit} />
        {!/^https?:/.test(redirectUri) && (
          <p class="banner" role="status" data-once-sent hidden>{text.leftForProgram}</p>
        )}
      </Form>
      <WhoIsThere {...{ visit, client, user, switchUser }} />
    </Layout>
  );
}

interface AskedProps {
  scopes: readonly string[];
  resource: Resource | undefined;
}

export function WhatItGets(
  { visit, scopes, resource, isLasting }: AskedProps & { visit: Visit; isLasting: boolean },
): JSX.Element {
  const lines = describeScopes(isLasting ? [...scopes, "offline_access"] : scopes, visit);
  return (
    <ul>
      {resource && <li>{appText(visit).accessTo({ resource: resource.name, host: new URL(resource.url).host })}</li>}
      {lines.map((line) => <li key={line}>{line}</li>)}
    </ul>
  );
}

export function Answers({ visit }: { visit: Visit }): JSX.Element {
  const { allow, deny } = appText(visit);
  return (
    <>
      <button type="submit" name="answer" value="allow" class="primary">{allow}</button>
      <button type="submit" name="answer" value="deny" class="tall">{deny}</button>
    </>
  );
}

/** A name that the app has chosen itself never stands alone. */
export function nameOfApp({ name, guest }: Pick<Client, "name" | "guest">, visit: Visit): string {
  const text = appText(visit);
  return !guest ? name : guest.host ? text.nameFrom({ name, host: guest.host }) : text.uncheckedName({ name });
}

export function NoRolePage({ back, ...props }: AppProps & { back: WayBack }): JSX.Element {
  const { visit, client } = props;
  const title = appText(visit).noRoleTitle({ app: client.name });
  return (
    <Layout {...{ visit, title }}>
      <div class="card stack">
        <h1>{title}</h1>
        <p>{appText(visit).noRole({ roles: client.roles.map(visit.roleLabel).join(", ") })}</p>
        <BackButton back={back} label={visit.text.backTo({ product: client.name })} />
      </div>
      <WhoIsThere {...props} />
    </Layout>
  );
}

function WhoIsThere({ visit, user, switchUser }: AppProps): JSX.Element {
  const { text } = visit;
  return (
    <p class="centred">
      {text.loggedInAs({ name: visit.nameOf(user) })} <a href={switchUser}>{text.switchUser}</a>
    </p>
  );
}

/** Anyone can write the `uri`, so it is shown only if it cannot be a sentence. */
export function BadRequestPage(
  { visit, problem, uri = "", fault }: {
    visit: Visit;
    problem: "unknown_client" | "unknown_redirect";
    uri?: string;
    fault?: string;
  },
): JSX.Element {
  return (
    <ErrorPage visit={visit} message={appText(visit).problems[problem]}>
      {/^[!-~]{1,300}$/.test(uri) && URL.canParse(uri) && <code>redirect_uri={uri}</code>}
      {fault && <code lang="en">{fault}</code>}
    </ErrorPage>
  );
}

export function AppLogoutPage(
  { visit, problem, action }: { visit: Visit; problem: AppLogout["problem"]; action: string },
): JSX.Element {
  const { text } = visit;
  return (
    <Layout visit={visit} title={text.logOut} errors={problem && { form: appText(visit).problems[problem] }}>
      <Form class="card stack" action={action}>
        <h1>{text.logOut}</h1>
        <p>{appText(visit).logOutLead}</p>
        <button type="submit" class="primary">{text.logOut}</button>
      </Form>
      <p class="centred">
        <a href={visit.link()}>{appText(visit).stay}</a>
      </p>
    </Layout>
  );
}

/** On a user's own page, or at the `path` of an admin's page about them. */
export function HeldApps(
  { visit, apps, path = "" }: { visit: Visit; apps: readonly HeldApp[]; path?: string },
): JSX.Element | null {
  if (apps.length === 0) return null;
  return (
    <Card title={appText(visit).title} lead={path ? undefined : appText(visit).ownLead}>
      <ul class="rows">
        {apps.map((app) => <AppRows key={app.id} {...{ visit, app, path }} />)}
      </ul>
    </Card>
  );
}

/** Several devices or agents can hold the same app, and each can be ended alone. */
function AppRows({ visit, app, path }: { visit: Visit; app: HeldApp; path: string }): JSX.Element {
  const [{ text, link }, own] = [visit, appText(visit)];
  const { id, resources, scopes, lastUsedAt, holders } = app;
  const name = nameOfApp(app, visit);
  const used = (at: number | null): string | null => at ? `${text.lastUsed} ${ago(at, visit)}` : null;
  const origin = (
    { createdAt, address }: HeldApp["holders"][number],
  ): (string | null)[] => [own.letIn({ time: ago(createdAt, visit) }), address];
  const note = (parts: (string | null)[]): string => parts.filter(Boolean).join(" · ");
  const granted = describeScopes(holders.length > 0 ? [...scopes, "offline_access"] : scopes, visit);
  return (
    <>
      <Row
        {...{ id, name }}
        note={note([used(lastUsedAt), ...holders.length === 1 ? origin(holders[0]) : [], ...resources, ...granted])}
        action={link(`${path}/apps/${id}/end`)}
        label={own.end}
      />
      {holders.length > 1 && holders.map((holder) => (
        <li key={holder.id} class="nested">
          <p id={`row-${holder.id}`} class="muted">{note([...origin(holder), used(holder.lastUsedAt)])}</p>
          <ActionButton action={link(`${path}/sessions/${holder.id}/end`)} describedBy={`row-${holder.id}`}>
            {own.endOne}
          </ActionButton>
        </li>
      ))}
    </>
  );
}

/** The access token tells an app who the user is, whatever it asked for. */
function describeScopes(scopes: readonly string[], visit: Visit): string[] {
  const described = appText(visit).scopes;
  return [...new Set(["openid", ...scopes])].filter((scope) => scope !== "groups")
    .map((scope) =>
      Object.hasOwn(described, scope) ? described[scope as keyof typeof described] : appText(visit).ownScope({ scope })
    );
}
