import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field, type FieldProps, RoleTicks, TextArea, Tick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form, ReadOnly, Submit, UnlessReadOnly } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, Drawer, LastResort, Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { ago } from "../../../../adapters/http/pages/views/time.ts";
import { ADMIN_PERMISSION, permits } from "../../../../domain/accounts/authorization.ts";
import { isMadeUp } from "../../../../domain/accounts/username.ts";
import type { AuditRecord } from "../../../../domain/audit/event.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Registered } from "../../application/manage_clients.ts";
import { type Client, type ClientTerms, isPublic } from "../../domain/client.ts";
import type { Resources } from "../../domain/target.ts";
import { appSettings } from "../json/client_views.ts";
import { appText } from "../texts/text.ts";

interface AdminProps {
  visit: Visit;
  principal: Principal;
}

interface FormProps extends AdminProps {
  /** See `digestsOf`. */
  shown?: string;
  draft: ClientTerms & { public?: boolean };
  resources: Resources;
  errors?: FormErrors;
}

export function AppsPage({ visit, principal, clients }: AdminProps & { clients: Client[] }): JSX.Element {
  const { link } = visit;
  const text = appText(visit);
  return (
    <Layout {...{ visit, principal }} title={text.title} section="/admin/apps">
      <div class="line spread">
        <h1>{text.title}</h1>
        <UnlessReadOnly>
          <a href={link("/admin/new-app")}>{text.newApp}</a>
        </UnlessReadOnly>
      </div>
      <div class="card stack">
        <p class="muted">{text.adminLead}</p>
        {clients.length > 0 && (
          <ul class="rows">
            {clients.map(({ id, name, roles, redirectUris, isDeclared }) => (
              <li key={id}>
                <div>
                  <p class="line">
                    <a href={link(`/admin/apps/${id}`)}>
                      <strong>{name}</strong>
                    </a>
                    {isDeclared && <span class="badge warn">BATON_APPS</span>}
                    {roles.map((role) => <span key={role} class="badge">{visit.roleLabel(role)}</span>)}
                  </p>
                  <p class="muted">{redirectUris.join(" · ")}</p>
                </div>
              </li>
            ))}
          </ul>
        )}
      </div>
    </Layout>
  );
}

export function NewAppPage(props: FormProps): JSX.Element {
  const { visit, principal, errors } = props;
  const { newApp, add } = appText(visit);
  return (
    <Layout {...{ visit, principal, errors }} title={newApp} section="/admin/apps">
      <h1>{newApp}</h1>
      <AppForm {...props} action={visit.link("/admin/new-app")} label={add} isNew />
    </Layout>
  );
}

export function AppPage(props: FormProps & Registered & { refusals: AuditRecord[] }): JSX.Element {
  const { visit, principal, errors, client, secret, refusals } = props;
  const text = appText(visit);
  const link = (path = ""): string => visit.link(`/admin/apps/${client.id}${path}`);
  return (
    <Layout {...{ visit, principal, errors }} title={client.name} section="/admin/apps">
      <h1>{client.name}</h1>
      {secret && <p class="banner" role="status">{text.copySecret}</p>}
      {client.isDeclared && <p class="banner warn">{text.declared}</p>}
      {refusals.length > 0 && <Refusals {...{ visit, refusals }} />}
      <Card title={text.settings}>
        <dl>
          {appSettings(props, visit.branding.issuer, text.labels).map(([label, value]) => (
            <>
              <dt>{label}</dt>
              <dd>
                <code>{value}</code>
              </dd>
            </>
          ))}
        </dl>
      </Card>
      <ReadOnly.Provider value={client.isDeclared === true || !permits(principal.permissions, ADMIN_PERMISSION)}>
        <AppForm {...props} action={link()} label={text.save} />
        <Drawer title={isPublic(client) ? text.delete : text.secretOrDelete}>
          {!isPublic(client) && (
            <LastResort
              action={link("/secret")}
              lead={text.newSecretLead}
              label={text.newSecret}
            />
          )}
          <LastResort action={link("/delete")} lead={text.deleteLead} label={text.delete} />
        </Drawer>
      </ReadOnly.Provider>
    </Layout>
  );
}

/** The reasons are the texts that the app was sent, which are in English. */
function Refusals({ visit, refusals }: { visit: Visit; refusals: AuditRecord[] }): JSX.Element {
  const text = appText(visit);
  return (
    <Card title={text.refusals} lead={text.refusalsLead}>
      <ul class="rows">
        {refusals.map(({ id, at, detail, username, address }) => (
          <li key={id}>
            <div>
              <code lang="en">{detail}</code>
              <p class="muted">
                {[ago(at, visit), username && !isMadeUp(username) && username, address].filter(Boolean).join(" · ")}
              </p>
            </div>
          </li>
        ))}
      </ul>
    </Card>
  );
}

function AppForm(
  { visit, shown, draft, resources, errors, action, label, isNew }: FormProps & {
    action: string;
    label: string;
    isNew?: boolean;
  },
): JSX.Element {
  const { fields, hints, pkceOnceUsed } = appText(visit);
  const offered = [...new Set([...resources.map(({ url }) => url), ...draft.resources])];
  const about = (name: keyof typeof hints): FieldProps => (
    { visit, errors, name, label: fields[name], hint: hints[name], autocomplete: "off", optional: true }
  );
  const withSecret = isNew || !draft.public ? ["pkce", "clientCredentials"] as const : [];
  const flags = [
    ...isNew ? ["public" as const] : [],
    ...withSecret,
    "deviceFlow",
    "requireDpop",
    "idTokenOnRefresh",
  ] as const;
  return (
    <Form class="card stack" action={action} novalidate>
      {shown && <input type="hidden" name="shown" value={shown} />}
      <Field {...about("name")} value={draft.name} optional={false} first={isNew} />
      <TextArea {...about("redirectUris")} value={draft.redirectUris.join("\n")} />
      <fieldset class="stack tight">
        <legend>{fields.roles}</legend>
        <RoleTicks visit={visit} ticked={draft.roles} />
        <p class={errors?.roles ? "error" : "muted"}>{errors?.roles ?? hints.roles}</p>
      </fieldset>
      <TextArea {...about("logoutUris")} value={draft.logoutUris.join("\n")} />
      <Field {...about("backchannelLogoutUri")} value={draft.backchannelLogoutUri ?? ""} />
      <Field {...about("audience")} value={draft.audience ?? ""} />
      <Field {...about("scopes")} value={draft.scopes.join(" ")} />
      {offered.length > 0 && (
        <fieldset>
          <legend>{fields.resources}</legend>
          {offered.map((url) => (
            <Tick key={url} name="resources" value={url} checked={draft.resources.includes(url)}>{url}</Tick>
          ))}
        </fieldset>
      )}
      <Field {...about("refreshGrace")} value={draft.refreshGrace ?? ""} />
      <fieldset>
        {flags.map((name) => (
          <Tick key={name} name={name} checked={draft[name] === true}>
            {name === "pkce" && draft.pkceOnceUsed && !draft.pkce ? pkceOnceUsed : fields[name]}
          </Tick>
        ))}
        <Tick name="eddsa" checked={draft.idTokenAlg === "EdDSA"}>{fields.idTokenAlg}</Tick>
        {(isNew || draft.public) && <Tick name="skipsConsent" checked={!draft.consent}>{fields.skipsConsent}</Tick>}
        {errors?.consent && <p class="error">{errors.consent}</p>}
        {errors?.pkce && <p class="error">{`PKCE: ${errors.pkce}`}</p>}
      </fieldset>
      <Submit>{label}</Submit>
    </Form>
  );
}
