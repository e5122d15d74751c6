import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import { type FormErrors, renamed } from "../shell/problems.ts";
import type { Visit } from "../shell/visit.ts";

export interface FieldProps {
  visit: Visit;
  name: string;
  label: string;
  autocomplete:
    | "username"
    | "username webauthn"
    | "one-time-code"
    | "current-password"
    | "new-password"
    | "email"
    | "name"
    | "off";
  optional?: boolean;
  /** For the keyboard of a phone. */
  digits?: boolean;
  maxLength?: number;
  /** Never given for a password, which is not sent back. */
  value?: string;
  hint?: string;
  /** Beside an error, which otherwise takes its place. */
  keepsHint?: boolean;
  errors?: FormErrors;
  /** Takes the focus when nothing is wrong. Otherwise the first field with an error does. */
  first?: boolean;
}

export function Field(
  { visit, name, label, autocomplete, value, hint, errors, first, optional, digits, maxLength, keepsHint }: FieldProps,
): JSX.Element {
  const error = errors?.[name];
  const isSecret = autocomplete.endsWith("password");
  const note = error && keepsHint ? `${error} ${hint}` : error ?? hint;
  return (
    <div class="stack tight">
      <label for={name}>{label}</label>
      <div class={isSecret ? "secret" : undefined}>
        <input
          id={name}
          name={name}
          type={isSecret ? "password" : "text"}
          value={value}
          autocomplete={autocomplete}
          inputmode={digits ? "numeric" : name === "email" ? "email" : undefined}
          autocapitalize={autocomplete === "name" ? "words" : "none"}
          spellcheck={false}
          maxlength={maxLength}
          required={!optional}
          autofocus={errors ? Object.keys(errors)[0] === name : first}
          aria-invalid={error ? "true" : undefined}
          aria-describedby={note && `${name}-note`}
        />
        {isSecret && (
          <button type="button" aria-controls={name} data-hide={visit.text.hide} hidden>{visit.text.show}</button>
        )}
      </div>
      {note && <p id={`${name}-note`} class={error ? "error" : "muted"}>{note}</p>}
    </div>
  );
}

export function NewPasswordField(props: Omit<FieldProps, "autocomplete" | "hint">): JSX.Element {
  const { text, passwordMinLength } = props.visit;
  return <Field {...props} autocomplete="new-password" hint={text.passwordHint({ length: passwordMinLength })} />;
}

/** Tells a password manager whose password the form is about. */
export function AccountHint({ visit, user }: { visit: Visit; user: Parameters<Visit["nameOf"]>[0] }): JSX.Element {
  const name = visit.isByEmail ? "account" : "username";
  return <input type="text" name={name} autocomplete="username" value={visit.nameOf(user)} readonly hidden />;
}

/** What a sensitive form asks for: the password, if the account has one, and a code if the login is no longer fresh. */
export function ProofFields(
  { user, needsCode, ...props }: Omit<FieldProps, "autocomplete"> & { user: User; needsCode?: boolean },
): JSX.Element | null {
  const { visit, errors, name } = props;
  if (user.passwordHash === NO_PASSWORD) return null;
  const { code, codeHint } = visit.text;
  return (
    <>
      <Field {...props} autocomplete="current-password" />
      {needsCode && (
        <Field
          {...{ visit, errors }}
          name={`${name}Code`}
          label={code}
          hint={props.hint ? `${props.hint} ${codeHint}` : codeHint}
          autocomplete="one-time-code"
          optional
        />
      )}
    </>
  );
}

export function TextArea(
  { name, label, value, hint, errors }: Pick<FieldProps, "name" | "label" | "value" | "hint" | "errors">,
): JSX.Element {
  const error = errors?.[name];
  return (
    <div class="stack tight">
      <label for={name}>{label}</label>
      <textarea
        id={name}
        name={name}
        rows={3}
        spellcheck={false}
        autofocus={Object.keys(errors ?? {})[0] === name}
        aria-describedby={`${name}-note`}
        aria-invalid={error ? "true" : undefined}
      >
        {value}
      </textarea>
      <p id={`${name}-note`} class={error ? "error" : "muted"}>{error ?? hint}</p>
    </div>
  );
}

/** A field of a search form. With `choices`, each a value and its label, it is a list. */
export function Filter(
  { name, label, value, type = "search", choices }: {
    name: string;
    label: string;
    value: string | undefined;
    type?: "search" | "date";
    choices?: [value: string, label: string][];
  },
): JSX.Element {
  return (
    <div class="stack tight">
      <label for={name}>{label}</label>
      {choices
        ? (
          <select id={name} name={name}>
            {choices.map(([choice, text]) => (
              <option key={choice} value={choice} selected={choice === value}>{text}</option>
            ))}
          </select>
        )
        : <input id={name} {...{ name, type, value }} autocomplete="off" autocapitalize="none" />}
    </div>
  );
}

/** One that is no longer configured is there for as long as it is ticked. */
export function RoleTicks({ visit, ticked }: { visit: Visit; ticked: readonly string[] }): JSX.Element {
  return (
    <div class="line">
      {[...new Set([...visit.roles, ...ticked])].map((role) => (
        <Tick key={role} name="roles" value={role} checked={ticked.includes(role)}>{visit.roleLabel(role)}</Tick>
      ))}
    </div>
  );
}

/** Who is logging in: a username or, where people log in by that, an address. */
export function IdentifierField(
  { visit, errors, ...props }: Pick<FieldProps, "visit" | "errors" | "value" | "autocomplete">,
): JSX.Element {
  const { text, isByEmail, canMail } = visit;
  const name = isByEmail ? "email" : "username";
  const label = isByEmail ? text.email : canMail ? text.usernameOrEmail : text.username;
  return <Field {...{ visit, name, label, ...props }} errors={errors && renamed(errors, { username: name })} first />;
}

export function TermsTick(
  { visit: { text, termsUrl }, errors, checked = false }: Pick<FieldProps, "visit" | "errors"> & { checked?: boolean },
): JSX.Element | null {
  if (!termsUrl) return null;
  return (
    <fieldset class="stack tight">
      <Tick
        name="acceptTerms"
        value="true"
        checked={checked}
        autofocus={Object.keys(errors ?? {})[0] === "acceptTerms"}
      >
        {text.acceptTerms}
      </Tick>
      {errors?.acceptTerms && <p class="error" role="alert">{errors.acceptTerms}</p>}
      <p class="muted">
        <a href={termsUrl} target="_blank" rel="noreferrer">{text.readTerms}</a>
      </p>
    </fieldset>
  );
}

export function Tick(
  { children, ...input }: { name: string; value?: string; checked: boolean; autofocus?: boolean; children: Child },
): JSX.Element {
  return (
    <label class="line tick">
      <input type="checkbox" {...input} />
      {children}
    </label>
  );
}
