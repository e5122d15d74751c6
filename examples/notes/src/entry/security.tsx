import type { BatonError, Factors, TotpOffer } from "baton-auth/client";
import { useBaton } from "baton-auth/react";
import { type ReactNode, useEffect, useState } from "react";
import { renderSVG } from "uqr";
import { Field, Form } from "../form.tsx";
import { code } from "./parts.tsx";

export function Security(): ReactNode {
  const baton = useBaton();
  const [offer, setOffer] = useState<TotpOffer>();
  const [added, setAdded] = useState<{ recoveryCodes: string[] }>();
  const [factors, setFactors] = useState<Factors>();
  useEffect(() => void baton.getFactors().then(setFactors, console.warn), [baton]);
  const prove = (error: BatonError): void | Promise<never> =>
    error.code === "reauthentication_required"
      ? location.assign(baton.confirmUrl(location.href))
      : Promise.reject(error);

  return (
    <>
      <h1>{added ? "Your second factor is added" : "Security"}</h1>
      {added?.recoveryCodes[0] && (
        <>
          <p>Save these recovery codes:</p>
          <pre>{added.recoveryCodes.join("\n")}</pre>
        </>
      )}
      {!added && offer && (
        <Form button="Confirm" onSend={({ code }) => baton.confirmTotp(code).then(setAdded)}>
          <img src={`data:image/svg+xml,${encodeURIComponent(renderSVG(offer.uri))}`} alt="QR code" width={200} />
          <code>{offer.secret}</code>
          {code}
        </Form>
      )}
      {!added && !offer && (
        <>
          <p>Authenticator app: {factors?.totp ? "on" : "off"}. Passkeys: {factors?.passkeys.length}.</p>
          {factors?.totp && (
            <Form
              button="Remove the authenticator app"
              onSend={() => baton.removeTotp().then(baton.getFactors).then(setFactors, prove)}
            />
          )}
          <Form
            button="Set up an authenticator app"
            onSend={({ password }) => baton.beginTotp({ password: password || undefined }).then(setOffer, prove)}
          >
            <Field
              label="Password, if you have one"
              name="password"
              type="password"
              autoComplete="current-password"
              required={false}
            />
          </Form>
          <Form button="Add a passkey" onSend={() => baton.addPasskey().then(setAdded, prove)} />
        </>
      )}
      <a href="/">Back to your notes</a>
    </>
  );
}
