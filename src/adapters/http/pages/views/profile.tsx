import type { JSX } from "hono/jsx/jsx-runtime";
import type { User } from "../../../../domain/accounts/user.ts";
import type { FormErrors } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";
import { Field, ProofFields } from "./fields.tsx";
import { Form } from "./form.tsx";
import { Card } from "./layout.tsx";

/** What was typed into a form that is being shown again. */
export type Draft = Partial<
  Record<
    "name" | "newUsername" | "email" | `shown${"Name" | "Username" | "Email"}`,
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
    ? [text.emailPending, emailVerified && email && text.emailStays({ current: email })].filter(Boolean).join(" ")
    : email && (emailVerified ? text.emailIsVerified : text.emailIsUnverified);
  return (
    <Card title={text.profile}>
      <Form class="stack short" action={link("/profile")} novalidate>
        <input type="hidden" name="shownName" value={draft?.shownName ?? user.name ?? ""} />
        {!visit.isByEmail && <input type="hidden" name="shownUsername" value={draft?.shownUsername ?? user.username} />}
        <input type="hidden" name="shownEmail" value={draft?.shownEmail ?? pendingEmail ?? email ?? ""} />
        <Field
          {...{ visit, errors }}
          name="name"
          label={text.name}
          autocomplete="name"
          value={draft?.name ?? user.name ?? ""}
          optional
        />
        {!visit.isByEmail && (
          <Field
            {...{ visit, errors }}
            name="newUsername"
            label={text.username}
            autocomplete="username"
            value={draft?.newUsername ?? user.username}
          />
        )}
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
