import type { JSX } from "hono/jsx/jsx-runtime";
import { DEFAULT_ROLE } from "../../../../domain/accounts/authorization.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { Field, RoleTicks, TextArea, Tick } from "./fields.tsx";
import { Form, Submit } from "./form.tsx";
import { Card, Layout } from "./layout.tsx";

/** An admin's form for someone's details, field by field. The tick vouches for the address beside it, so they are one. */
export interface Details {
  newUsername: string;
  name: string;
  email: { address: string; isVerified: boolean };
  claims: string;
}

interface FormProps {
  visit: Visit;
  action: string;
  errors?: FormErrors;
}

export function DetailsForm(
  { visit, action, errors, user, values, shown }: FormProps & { user: User; values: Details; shown: string },
): JSX.Element {
  const { text } = visit;
  return (
    <Card title={text.profile} lead={`ID ${user.id}`}>
      <Form class="stack" action={action} novalidate>
        <input type="hidden" name="shown" value={shown} />
        <NameFields {...{ visit, errors }} values={{ ...values, email: values.email.address }} />
        <fieldset class="stack tight">
          <Tick name="emailVerified" value="true" checked={values.email.isVerified}>{text.markVerified}</Tick>
          {visit.canMail && <p class="muted">{text.markVerifiedHint}</p>}
        </fieldset>
        <TextArea name="claims" label={text.claims} hint={text.claimsHint} value={values.claims} errors={errors} />
        <Submit>{text.saveProfile}</Submit>
      </Form>
    </Card>
  );
}

export function RolesForm(
  { visit, action, errors, user, ticked }: FormProps & { user: User; ticked: readonly string[] },
): JSX.Element {
  const { text } = visit;
  return (
    <Card title={text.roles} lead={text.rolesLead}>
      <Form class="stack" action={action}>
        <input type="hidden" name="shownRoles" value={user.roles.join(",")} />
        <fieldset aria-label={text.roles}>
          <RoleTicks {...{ visit, ticked }} />
        </fieldset>
        {errors?.roles && <p class="error" role="alert">{errors.roles}</p>}
        {errors?.resigns && (
          <fieldset class="stack tight">
            <p class="error" role="alert">{errors.resigns}</p>
            <Tick name="resigns" value="true" checked={false} autofocus>{text.resign}</Tick>
          </fieldset>
        )}
        <Submit>{text.saveRoles}</Submit>
      </Form>
    </Card>
  );
}

type Names = Record<"newUsername" | "name" | "email", string>;

export function NewUserPage(
  { visit, principal, draft, errors }: Omit<FormProps, "action"> & {
    principal: Principal;
    draft?: Names & { roles: string[] };
  },
): JSX.Element {
  const { text, link, canMail } = visit;
  return (
    <Layout {...{ visit, principal, errors }} title={text.newUser} section="/admin">
      <h1>{text.newUser}</h1>
      <Form class="card stack" action={link("/admin/new")} novalidate>
        <NameFields {...{ visit, errors }} values={draft} />
        <div class="short">
          <Field
            {...{ visit, errors }}
            name="password"
            label={text.password}
            autocomplete="new-password"
            hint={canMail ? text.inviteHint : text.noPasswordHint}
            optional
          />
        </div>
        <input type="hidden" name="shownRoles" value={DEFAULT_ROLE} />
        <fieldset class="stack tight">
          <legend>{text.roles}</legend>
          <RoleTicks visit={visit} ticked={draft?.roles ?? [DEFAULT_ROLE]} />
          {errors?.roles && <p class="error" role="alert">{errors.roles}</p>}
        </fieldset>
        <Submit>{text.createUser}</Submit>
      </Form>
    </Layout>
  );
}

function NameFields({ visit, values, errors }: Omit<FormProps, "action"> & { values?: Names }): JSX.Element {
  const { text } = visit;
  const shared = { visit, errors, autocomplete: "off" } as const;
  return (
    <div class="stack short">
      {!visit.isByEmail && <Field {...shared} name="newUsername" label={text.username} value={values?.newUsername} />}
      <Field {...shared} name="name" label={text.name} value={values?.name} optional />
      <Field {...shared} name="email" label={text.email} value={values?.email} optional />
    </div>
  );
}
