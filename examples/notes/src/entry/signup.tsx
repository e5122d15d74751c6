import type { BatonError } from "baton-auth/client";
import { useBaton } from "baton-auth/react";
import { type ReactNode, useState } from "react";
import { Form } from "../form.tsx";
import { Done, email, newPassword, returnTo, terms, to, token } from "./parts.tsx";

export function Signup(): ReactNode {
  const baton = useBaton();
  const [isSent, setSent] = useState(false);
  return isSent ? <Done title="Check your mail" /> : (
    <Form
      button="Create account"
      onSend={({ email, password }) =>
        baton.signup({ email, password, acceptTerms: true, returnTo }).then(() => setSent(true))}
    >
      <h1>Join Notes</h1>
      {email}
      {newPassword}
      {terms}
      <a href={to("/login")}>I have an account</a>
    </Form>
  );
}

/** Mail scanners open links, so a button spends it. In another browser than the signup's, Baton wants the password. */
export function Verify(): ReactNode {
  const baton = useBaton();
  const [state, setState] = useState<"new" | "elsewhere" | "done">("new");
  const confirm = ({ password }: Record<string, string>): Promise<void> =>
    baton.verifyEmail(token, { password, acceptTerms: state === "elsewhere" }).then(
      () => setState("done"),
      (error: BatonError) => state === "new" && error.fields?.password ? setState("elsewhere") : Promise.reject(error),
    );
  return state === "done" ? <Done title="Your address is confirmed" /> : (
    <Form button="Confirm" onSend={confirm}>
      <h1>Confirm your address</h1>
      {state === "elsewhere" && (
        <>
          <p>Enter the password that you chose for this account.</p>
          {newPassword}
          {terms}
        </>
      )}
      <a href={to("/login")}>Log in</a>
    </Form>
  );
}
