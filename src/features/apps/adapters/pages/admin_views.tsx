import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Field, type FieldProps, TextArea, Tick } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, LastResort, Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Registered } from "../../application/manage_clients.ts";
import { type Client, type ClientTerms, isPublic } from "../../domain/client.ts";
import { appSettings } from "../json/client_views.ts";
import { APP_TEXT } from "./text.ts";

interface AdminProps {
  visit: Visit;
  principal: Principal;
}

interface FormProps extends AdminProps {
  allRoles: string[];
  draft: ClientTerms & { public?: boolean };
  errors?: FormErrors;
}

export function AppsPage({ visit, principal, clients }: AdminProps & { clients: Client[] }): JSX.Element {
  const { link } = visit;
  const text = APP_TEXT[visit.language];
  return (
    <Layout {...{ visit, principal }} title={text.title} section="/admin/apps">
      <div class="line spread">
        <h1>{text.title}</h1>
        <a href={link("/admin/new-app")}>{text.newApp}</a>
      </div>
      <div class="card stack">
        <p class="muted">{text.adminLead}</p>
        {clients.length > 0 && (
          <ul class="rows">
            {clients.map(({ id, name, roles, redirectUris }) => (
              <li key={id}>
                <div>
                  <p class="line">
                    <a href={link(`/admin/apps/${id}`)}>
                      <strong>{name}</strong>
                    </a>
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
  const { newApp, add } = APP_TEXT[visit.language];
  return (
    <Layout {...{ visit, principal, errors }} title={newApp} section="/admin/apps">
      <h1>{newApp}</h1>
      <AppForm {...props} action={visit.link("/admin/new-app")} label={add} isNew />
    </Layout>
  );
}

export function AppPage(props: Omit<FormProps, "draft"> & Partial<Pick<FormProps, "draft">> & Registered): JSX.Element {
  const { visit, principal, errors, client, secret, draft = client } = props;
  const text = APP_TEXT[visit.language];
  const link = (path = ""): string => visit.link(`/admin/apps/${client.id}${path}`);
  return (
    <Layout {...{ visit, principal, errors }} title={client.name} section="/admin/apps">
      <h1>{client.name}</h1>
      {secret && <p class="banner" role="status">{text.copySecret}</p>}
      <Card title={text.settings}>
        <dl lang="en">
          {appSettings(props, visit.branding.issuer).map(([label, value]) => (
            <>
              <dt>{label}</dt>
              <dd>
                <code>{value}</code>
              </dd>
            </>
          ))}
        </dl>
      </Card>
      <AppForm {...props} draft={draft} action={link()} label={text.save} />
      <details class="card">
        <summary>
          <h2>{isPublic(client) ? text.delete : text.secretOrDelete}</h2>
        </summary>
        {!isPublic(client) && <LastResort action={link("/secret")} lead={text.newSecretLead} label={text.newSecret} />}
        <LastResort action={link("/delete")} lead={text.deleteLead} label={text.delete} />
      </details>
    </Layout>
  );
}

function AppForm(
  { visit, allRoles, draft, errors, action, label, isNew }: FormProps & {
    action: string;
    label: string;
    isNew?: boolean;
  },
): JSX.Element {
  const { fields, hints } = APP_TEXT[visit.language];
  const about = (name: keyof typeof hints): FieldProps => (
    { visit, errors, name, label: fields[name], hint: hints[name], autocomplete: "off", optional: true }
  );
  const flags = [...isNew ? ["public" as const] : [], "pkce", "clientCredentials", "idTokenOnRefresh"] as const;
  return (
    <Form class="card stack" action={action} novalidate>
      <Field {...about("name")} value={draft.name} optional={false} first={isNew} />
      <TextArea {...about("redirectUris")} value={draft.redirectUris.join("\n")} />
      <fieldset class="stack tight">
        <legend>{fields.roles}</legend>
        <div class="line">
          {/* A role that is no longer configured stays ticked, or saving would let everyone in. */}
          {[...new Set([...allRoles, ...draft.roles])].map((role) => (
            <Tick key={role} name="roles" value={role} checked={draft.roles.includes(role)}>
              {visit.roleLabel(role)}
            </Tick>
          ))}
        </div>
        <p class={errors?.roles ? "error" : "muted"}>{errors?.roles ?? hints.roles}</p>
      </fieldset>
      <TextArea {...about("logoutUris")} value={draft.logoutUris.join("\n")} />
      <Field {...about("backchannelLogoutUri")} value={draft.backchannelLogoutUri ?? ""} />
      <Field {...about("audience")} value={draft.audience ?? ""} />
      <Field {...about("scopes")} value={draft.scopes.join(" ")} />
      <fieldset>
        {flags.map((name) => <Tick key={name} name={name} checked={draft[name] === true}>{fields[name]}</Tick>)}
        {errors?.pkce && <p class="error">{`PKCE: ${errors.pkce}`}</p>}
      </fieldset>
      <div>
        <button type="submit" class="primary">{label}</button>
      </div>
    </Form>
  );
}
