import { raw } from "hono/html";
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { MessagePage } from "../../../../adapters/http/pages/views/error.tsx";
import { Field } from "../../../../adapters/http/pages/views/fields.tsx";
import { Form } from "../../../../adapters/http/pages/views/form.tsx";
import { Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { MAX_NAME_LENGTH } from "../../../../domain/accounts/profile.ts";
import type { TotpOffer } from "../../application/totp.ts";
import { factorText } from "../texts/text.ts";

// The parts that setting up a factor at login and on the account page share.

/** A form's address, and the hidden fields that go with it. */
export interface Target {
  action: string;
  hidden?: Record<string, string>;
}

export type ShownOffer = TotpOffer & { svg: string };

export async function withQrCode(offer: TotpOffer): Promise<ShownOffer> {
  return { ...offer, svg: (await import("uqr")).renderSVG(offer.uri, { border: 4, ecc: "M" }) };
}

export function CodeForm(
  { visit, target, errors, label, hint, digits, first, secondary, children }: {
    visit: Visit;
    target: Target;
    errors?: FormErrors;
    label?: string;
    hint?: string;
    digits?: boolean;
    first?: boolean;
    secondary?: boolean;
    children?: Child;
  },
): JSX.Element {
  const text = factorText(visit);
  return (
    <Form class="stack" action={target.action} novalidate>
      <Hidden {...target} />
      {children}
      <Field
        {...{ visit, errors, hint, digits, first }}
        name="code"
        label={label ?? visit.text.code}
        autocomplete="one-time-code"
      />
      <button type="submit" class={secondary ? "tall" : "primary"}>{text.confirm}</button>
    </Form>
  );
}

export function TotpForm(
  { offer, ...props }: { visit: Visit; target: Target; errors?: FormErrors; offer: ShownOffer },
): JSX.Element {
  const text = factorText(props.visit);
  return (
    <CodeForm {...props} digits>
      <p>{text.scanLead}</p>
      <div class="qr" role="img" aria-label={text.qr}>{raw(offer.svg)}</div>
      <div class="stack tight">
        <p class="muted">{text.secret}</p>
        <code id="secret">{offer.secret.replace(/.{4}(?=.)/g, "$& ")}</code>
      </div>
    </CodeForm>
  );
}

interface PasskeyProps {
  visit: Visit;
  target: Target;
  rpId: string | null;
  /** Absent where passkeys cannot work. */
  options: object | undefined;
  errors?: FormErrors;
  primary?: boolean;
  /** For a new one. */
  name?: string;
  /** It is offered in the username field's autofill, and shows nothing unless `shown`. */
  login?: { shown: boolean };
}

export function PasskeyForm({ visit, target, rpId, options, errors, primary, name, login }: PasskeyProps): JSX.Element {
  const text = factorText(visit);
  if (!rpId || !options) return <p class="muted">{text.noHost}</p>;
  const isNew = "user" in options;
  return (
    <Form
      class={login ? "card stack" : "stack"}
      action={target.action}
      hidden={login?.shown === false}
      data-options={JSON.stringify(options)}
      data-autofill={login && ""}
      data-too-old={isNew ? text.pageTooOld : undefined}
      data-host={rpId}
      data-other-host={text.otherHost({ host: rpId })}
      data-no-support={text.noSupport}
      data-cancelled={isNew ? text.notCreated : text.cancelled}
      data-already-added={text.alreadyAdded}
    >
      <Hidden hidden={{ ...target.hidden, credential: "" }} />
      <div class="stack" data-controls hidden>
        {isNew && (
          <Field
            {...{ visit, errors }}
            name="name"
            value={name}
            label={text.passkeyName}
            hint={text.passkeyNameHint}
            autocomplete="off"
            maxLength={MAX_NAME_LENGTH}
            optional
          />
        )}
        <button type="submit" class={primary ? "primary" : "tall"}>
          {isNew ? text.createPasskey : text.usePasskey}
        </button>
      </div>
      <p class="error" role="alert" hidden></p>

      <noscript>
        <p class="muted">{text.noScript}</p>
      </noscript>
      {login && <LostPasskey visit={visit} />}
    </Form>
  );
}

export function RecoveryCodesPage(
  { visit, codes, onward }: { visit: Visit; codes: string[]; onward: string },
): JSX.Element {
  const text = factorText(visit);
  const list = codes.join("\n");
  const file = `data:text/plain;charset=utf-8,${
    encodeURIComponent(`${visit.branding.productName}: ${text.recoveryCodes}\n\n${list}\n`)
  }`;
  return (
    <Layout visit={visit} title={text.codesTitle}>
      <div class="card stack">
        <h1>{text.codesTitle}</h1>
        <p>{text.codesLead}</p>
        <ul class="codes">{codes.map((code) => <li key={code}>{code}</li>)}</ul>
        <p class="line">
          <button type="button" data-copy={list} data-copied={text.copied} aria-live="polite" hidden>
            {text.copy}
          </button>
          <a class="button" href={file} download="recovery-codes.txt">{text.download}</a>
        </p>
        <a class="button primary" href={onward}>{visit.text.goOn}</a>
      </div>
    </Layout>
  );
}

export function CodesGonePage({ visit, onward }: { visit: Visit; onward: string }): JSX.Element {
  const text = factorText(visit);
  return (
    <MessagePage visit={visit} title={text.recoveryCodes}>
      <p>{text.codesGone}</p>
      <a class="button primary" href={onward}>{visit.text.goOn}</a>
      <a class="button tall" href={visit.link("/factors/recovery-codes")}>{text.newCodes}</a>
    </MessagePage>
  );
}

function Hidden({ hidden = {} }: Pick<Target, "hidden">): JSX.Element {
  return (
    <>{Object.entries(hidden).map(([name, value]) => <input key={name} type="hidden" name={name} value={value} />)}</>
  );
}

/** A recovery code is a second step, so whoever has no password has to get one first. */
function LostPasskey({ visit }: { visit: Visit }): JSX.Element {
  const text = factorText(visit);
  const { otherWay, byMail, byAdmin, noCode } = text.lostPasskeyHelp;
  return (
    <details class="muted">
      <summary>{text.lostPasskey}</summary>
      <ul>{[otherWay, visit.canMail ? byMail : byAdmin, noCode].map((line) => <li key={line}>{line}</li>)}</ul>
    </details>
  );
}
