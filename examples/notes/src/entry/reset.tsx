import { useBaton } from "baton-auth/react";
import { type ReactNode, useState } from "react";
import { Form } from "../form.tsx";
import { Done, email, newPassword, returnTo, terms, to, token } from "./parts.tsx";

export function Forgot(): ReactNode {
  const baton = useBaton();
  const [isSent, setSent] = useState(false);
  return isSent ? <Done title="Check your mail" /> : (
    <Form
      button="Send the link"
      onSend={({ email }) => baton.requestPasswordReset(email, { returnTo }).then(() => setSent(true))}
    >
      <h1>Reset your password</h1>
      {email}
    </Form>
  );
}

export function ChoosePassword({ isInvited }: { isInvited?: boolean }): ReactNode {
  const baton = useBaton();
  const [isSet, setSet] = useState(false);
  const save = ({ password }: Record<string, string>): Promise<void> =>
    isInvited ? baton.acceptInvitation(token, password, { acceptTerms: true }) : baton.resetPassword(token, password);
  return isSet
    ? <Done title="Your password is set" />
    : (
      <Form button="Set password" onSend={(fields) => save(fields).then(() => setSet(true))}>
        <h1>Choose a password</h1>
        {newPassword}
        {isInvited && terms}
        <a href={to("/forgot")}>Get a new link</a>
      </Form>
    );
}
