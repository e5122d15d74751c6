import type { BatonError } from "baton-auth/client";
import { useBaton, useUser } from "baton-auth/react";
import { type ReactNode, useEffect, useState } from "react";
import { Form } from "../form.tsx";
import { code, email, password, returnTo, terms, to } from "./parts.tsx";

type Step = { name: "password" | "address" } | {
  name: "mailed" | "factor";
  ticket: string;
  email?: string;
  isNew?: boolean;
};

export function Login(): ReactNode {
  const [baton, { user }] = [useBaton(), useUser()];
  const [step, setStep] = useState<Step>(() => JSON.parse(sessionStorage.getItem("step") ?? '{"name":"password"}'));
  // A phone may reload the page while its user is in the mail app.
  useEffect(
    () =>
      step.name === "mailed" && !user
        ? sessionStorage.setItem("step", JSON.stringify(step))
        : sessionStorage.removeItem("step"),
    [step, user],
  );
  useEffect(() => void (user && location.replace(baton.continueUrl(returnTo))), [baton, user]);

  function next(error: BatonError): void {
    if (error.code === "second_factor_required") setStep({ name: "factor", ticket: error.ticket! });
    else if (step.name === "mailed" && error.fields?.acceptTerms) setStep({ ...step, isNew: true });
    else throw error;
  }

  return (
    <>
      <h1>{step.name === "factor" ? "One more step" : "Log in to Notes"}</h1>
      {step.name === "password" && (
        <>
          <Form button="Log in" onSend={({ email, password }) => baton.login(email, password).catch(next)}>
            {email}
            {password}
          </Form>
          <button type="button" onClick={() => setStep({ name: "address" })}>Use a mailed code</button>
          <Form button="Use a passkey" onSend={() => baton.loginWithPasskey()} />
          <a href={to("/forgot")}>Forgot your password?</a>
          <a href={to("/signup")}>Create an account</a>
        </>
      )}
      {step.name === "address" && (
        <Form
          button="Send the code"
          onSend={async ({ email }) => setStep({ name: "mailed", email, ...await baton.requestCode(email) })}
        >
          {email}
        </Form>
      )}
      {step.name === "mailed" && (
        <Form
          button="Log in"
          onSend={({ code }) => baton.loginWithCode({ ticket: step.ticket, code, acceptTerms: step.isNew }).catch(next)}
        >
          <p>Enter the code that we have sent to {step.email}.</p>
          {code}
          {step.isNew && terms}
        </Form>
      )}
      {step.name === "factor" && (
        <>
          <Form button="Confirm" onSend={({ code }) => baton.finishLogin({ ticket: step.ticket, code })}>
            <p>Enter the code from your authenticator app, or a recovery code.</p>
            {code}
          </Form>
          <Form button="Use a passkey" onSend={() => baton.loginWithPasskey({ ticket: step.ticket })} />
        </>
      )}
      {step.name !== "password" && (
        <button type="button" onClick={() => setStep({ name: "password" })}>Start over</button>
      )}
    </>
  );
}
