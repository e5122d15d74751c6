import type { JSX } from "hono/jsx/jsx-runtime";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { Field, ProofFields, TextArea, Tick } from "./fields.tsx";
import { Form } from "./form.tsx";
import { Card, Layout } from "./layout.tsx";

/** What was typed into a form that is being shown again. */
export type Draft = Partial<
  Record<
    "name" | "newUsername" | "email" | "emailVerified" | "claims" | `shown${"Name" | "Username" | "Email"}`,
    string
  >
>;

interface ProfileProps {
  visit: Visit;
  user: User;
  draft?: Draft;
  errors?: FormErrors;
}

export function OwnProfile(
  { visit, user, draft, errors, needsCode }: ProfileProps & { needsCode?: boolean },
): JSX.Element {
  const { text, link, canMail } = visit;
  const { email, emailVerified, pendingEmail } = user;
  const state = pendingEmail
    ? text.emailPending(emailVerified ? email : null)
    : email && (emailVerified ? text.emailIsVerified : text.emailIsUnverified);
  return (
    <Card title={text.profile}>
      <Form class="stack short" action={link("/profile")} novalidate>
        <input type="hidden" name="shownName" value={draft?.shownName ?? user.name ?? ""} />
        <input type="hidden" name="shownUsername" value={draft?.shownUsername ?? user.username} />
        <input type="hidden" name="shownEmail" value={draft?.shownEmail ?? pendingEmail ?? email ?? ""} />
        <Field
          {...{ visit, errors }}
          name="name"
          label={text.name}
          autocomplete="name"
          value={draft?.name ?? user.name ?? ""}
          optional
        />
        <Field
          {...{ visit, errors }}
          name="newUsername"
          label={text.username}
          autocomplete="username"
          value={draft?.newUsername ?? user.username}
        />
        {canMail && (
          <Field
            {...{ visit, errors }}
            name="email"
            label={text.email}
            autocomplete="email"
            value={draft?.email ?? pendingEmail ?? email ?? ""}
            hint={state || text.optionalEmailHint}
            optional
          />
        )}
        <ProofFields
          {...{ visit, errors, user, needsCode }}
          name="profilePassword"
          label={text.password}
          hint={canMail ? text.profilePasswordHint : text.renamePasswordHint}
          optional
        />
        <div>
          <button type="submit" class="primary">{text.saveProfile}</button>
        </div>
      </Form>
    </Card>
  );
}

/** An admin's form for someone's details. */
export function UserDetails({ visit, user, draft, errors, action }: ProfileProps & { action: string }): JSX.Element {
  const { text } = visit;
  const claims = Object.keys(user.claims).length > 0 ? JSON.stringify(user.claims, null, 2) : "";
  const isTicked = draft ? draft.emailVerified !== undefined : user.emailVerified;
  return (
    <Card title={text.profile} lead={`ID ${user.id}`}>
      <Form class="stack" action={action} novalidate>
        <DetailFields
          {...{ visit, errors }}
          draft={draft ?? { newUsername: user.username, name: user.name ?? "", email: user.email ?? "" }}
        />
        <fieldset>
          <Tick name="emailVerified" value={user.email ?? ""} checked={isTicked}>{text.markVerified}</Tick>
        </fieldset>
        <TextArea
          name="claims"
          label={text.claims}
          hint={text.claimsHint}
          value={draft?.claims ?? claims}
          errors={errors}
        />
        <div>
          <button type="submit" class="primary">{text.saveProfile}</button>
        </div>
      </Form>
    </Card>
  );
}

export function NewUserPage(
  { visit, principal, draft, errors }: Omit<ProfileProps, "user"> & { principal: Principal },
): JSX.Element {
  const { text, link, canMail } = visit;
  return (
    <Layout {...{ visit, principal, errors }} title={text.newUser} section="/admin">
      <h1>{text.newUser}</h1>
      <Form class="card stack" action={link("/admin/new")} novalidate>
        <DetailFields {...{ visit, errors, draft }} />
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
        <div>
          <button type="submit" class="primary">{text.createUser}</button>
        </div>
      </Form>
    </Layout>
  );
}

function DetailFields({ visit, draft, errors }: Omit<ProfileProps, "user">): JSX.Element {
  const { text } = visit;
  const shared = { visit, errors, autocomplete: "off" } as const;
  return (
    <div class="stack short">
      <Field {...shared} name="newUsername" label={text.username} value={draft?.newUsername} />
      <Field {...shared} name="name" label={text.name} value={draft?.name} optional />
      <Field {...shared} name="email" label={text.email} value={draft?.email} optional />
    </div>
  );
}
