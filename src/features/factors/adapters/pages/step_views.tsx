import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { Card, Layout } from "../../../../adapters/http/pages/views/layout.tsx";
import { type Factors, hasFewCodes, usableKinds } from "../../domain/factors.ts";
import { factorText } from "../texts/text.ts";
import { CodeForm, PasskeyForm, type ShownOffer, type Target, TotpForm } from "./forms.tsx";

interface StepProps {
  visit: Visit;
  target: Target;
  rpId: string | null;
  /** What a passkey needs, if one can be used or made. */
  options: object | undefined;
  /** The way back to the first step. */
  back: string;
  errors?: FormErrors;
}

export function SecondStepPage({ back, factors, ...props }: StepProps & { factors: Factors }): JSX.Element {
  const { visit, errors, options } = props;
  const text = factorText(visit);
  const hasApp = usableKinds(factors, props.rpId).includes("totp");
  const [passkey] = factors.passkeys;
  return (
    <Layout {...{ visit, errors }} title={text.stepTitle}>
      <div class="card stack">
        <h1>{text.stepTitle}</h1>
        {options
          ? <PasskeyForm {...props} primary={!hasApp} />
          : passkey && <p class="muted">{text.otherHost({ host: passkey.rpId })}</p>}
        {factors.totp && !hasApp && <p class="error">{text.app}: {text.appBlocked}</p>}
        {hasApp ? <CodeForm {...props} hint={visit.text.codeHint} first /> : (
          <CodeForm
            {...props}
            label={text.recoveryCode}
            hint={text.recoveryHint}
            secondary={options !== undefined}
          />
        )}
        {hasFewCodes(factors) && <p class="error">{text.fewCodes({ count: factors.recoveryCodeHashes.length })}</p>}
        <p class="muted">{text.lost}</p>
      </div>
      <p class="centred">
        <a href={back}>{text.cancel}</a>
      </p>
    </Layout>
  );
}

export function SetUpPage({ back, offer, ...props }: StepProps & { offer: ShownOffer }): JSX.Element {
  const { visit, errors } = props;
  const text = factorText(visit);
  return (
    <Layout {...{ visit, errors }} title={text.setUpTitle}>
      <div class="stack tight centred">
        <h1>{text.setUpTitle}</h1>
        <p>{text.setUpLead}</p>
      </div>
      <Card title={text.passkey} lead={text.passkeyLead}>
        <PasskeyForm {...props} primary />
      </Card>
      <Card title={text.app}>
        <TotpForm {...props} offer={offer} />
      </Card>
      <p class="centred">
        <a href={back}>{text.cancel}</a>
      </p>
    </Layout>
  );
}
