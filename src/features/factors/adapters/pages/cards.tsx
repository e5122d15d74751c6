import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { FormErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { ActionButton } from "../../../../adapters/http/pages/views/form.tsx";
import { Card, Layout, Row } from "../../../../adapters/http/pages/views/layout.tsx";
import { ago } from "../../../../adapters/http/pages/views/time.ts";
import { hasFactor } from "../../../../domain/accounts/stored_factors.ts";
import { NO_PASSWORD, type User } from "../../../../domain/accounts/user.ts";
import { factorsOf, hasFewCodes, MAX_PASSKEYS, MAX_WRONG_CODES, usablePasskeys } from "../../domain/factors.ts";
import { factorText } from "../texts/text.ts";

/** The card on a user's own page. */
export function OwnFactors({ visit, user, rpId }: { visit: Visit; user: User; rpId: string | null }): JSX.Element {
  const { link, text: { password, lastUsed, remove } } = visit;
  const [text, factors] = [factorText(visit), factorsOf(user)];
  const { totp, passkeys, recoveryCodeHashes } = factors;
  const removal = (path: string): { action: string; label: string; ask: true } => ({
    ask: true,
    action: link(`/factors/${path}/remove`),
    label: remove,
  });
  return (
    <Card title={text.title} lead={text.lead}>
      {hasFactor(factors) && (
        <ul class="rows">
          {totp && (
            <Row
              id="totp"
              name={text.app}
              note={totp.failures < MAX_WRONG_CODES ? text.appOn : text.appBlocked}
              {...removal("totp")}
            >
              <a class="button" href={link("/factors/totp")} aria-describedby="row-totp">{text.replace}</a>
            </Row>
          )}
          {passkeys.map((one, index) => (
            <Row
              key={one.id}
              id={`passkey-${index}`}
              name={one.name}
              note={`${text.passkey} · ${
                one.rpId !== rpId
                  ? text.otherHost({ host: one.rpId })
                  : one.lastUsedAt === null
                  ? text.neverUsed
                  : `${lastUsed} ${ago(one.lastUsedAt, visit)}`
              }`}
              {...removal(`passkeys/${one.id}`)}
            />
          ))}
          <Row
            id="codes"
            name={text.recoveryCodes}
            note={text.codesLeft({ count: recoveryCodeHashes.length })}
            action={link("/factors/recovery-codes")}
            label={text.newCodes}
            ask
          />
          {user.passwordHash !== NO_PASSWORD && usablePasskeys(factors, rpId).length > 0 && (
            <Row id="password" name={password} note={text.passwordOptional} {...removal("password")} />
          )}
        </ul>
      )}
      <p class="line">
        {rpId && passkeys.length < MAX_PASSKEYS && (
          <a class="button" href={link("/factors/passkeys")}>{text.addPasskey}</a>
        )}
        {!totp && <a class="button" href={link("/factors/totp")}>{text.setUpApp}</a>}
      </p>
      {!rpId && <p class="muted">{text.noHost}</p>}
    </Card>
  );
}

export function FewCodes({ visit, user }: { visit: Visit; user: User }): JSX.Element | null {
  const [text, factors] = [factorText(visit), factorsOf(user)];
  if (!hasFewCodes(factors)) return null;
  return (
    <div class="banner bad line">
      <p>{text.fewCodes({ count: factors.recoveryCodeHashes.length })}</p>
      <a class="button" href={visit.link("/factors/recovery-codes")}>{text.newCodes}</a>
    </div>
  );
}

/** For an admin, who may be asked why a right code does not work. */
export function BlockedApp({ visit, user }: { visit: Visit; user: User }): JSX.Element | null {
  const isBlocked = (factorsOf(user).totp?.failures ?? 0) >= MAX_WRONG_CODES;
  return isBlocked ? <p class="banner bad">{factorText(visit).usersAppBlocked}</p> : null;
}

/** The card on an admin's page about them. */
export function UserFactors(
  { visit, user, action }: { visit: Visit; user: User; action: string },
): JSX.Element | null {
  const text = factorText(visit);
  const factors = factorsOf(user);
  if (!hasFactor(factors)) return null;
  const names = [...factors.totp ? [text.app] : [], ...factors.passkeys.map(({ name }) => name)];
  return (
    <Card title={text.title} lead={text.resetLead}>
      <p class="line">{names.map((name) => <bdi key={name} class="badge">{name}</bdi>)}</p>
      <ActionButton action={action} ask danger>{text.reset}</ActionButton>
    </Card>
  );
}

export function NewFactorPage(
  { visit, title, errors, children }: { visit: Visit; title: string; errors?: FormErrors; children: Child },
): JSX.Element {
  return (
    <Layout {...{ visit, title, errors }}>
      <div class="card stack">
        <h1>{title}</h1>
        {children}
      </div>
      <p class="centred">
        <a href={visit.link()}>{factorText(visit).cancel}</a>
      </p>
    </Layout>
  );
}
