import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { ADMIN_PERMISSION, permits, seesAdminPages } from "../../../../domain/accounts/authorization.ts";
import { directionOf } from "../../../../domain/language.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Notice } from "../../../texts/text.ts";
import { ASSETS } from "../shell/assets.ts";
import type { FormErrors } from "../shell/problems.ts";
import { searchOf } from "../shell/purpose.ts";
import type { Visit } from "../shell/visit.ts";
import { ActionButton, Form, FormId, ReadOnly, UnlessReadOnly } from "./form.tsx";

export interface LayoutProps {
  visit: Visit;
  title: string;
  /** Without one, the page is a narrow card with no menu. */
  principal?: Principal;
  /** The path of the menu entry that the page belongs under. */
  section?: string;
  errors?: FormErrors;
  /** In place of the app's home page. */
  backUrl?: string;
  children: Child;
}

/** The notices that tell of something which has not happened. */
const WARNINGS = /^(not_|resume$)|_(late|dropped|expired)$/;

export function Layout(
  { visit, title, principal, section, errors, children, backUrl = visit.branding.appUrl }: LayoutProps,
): JSX.Element {
  const { text, link, notices, branding: { productName, hasLogo, accentColor } } = visit;
  const asset = (path: string): string => `${visit.base}/account${path}`;
  const isReadOnly = Boolean(
    section?.startsWith("/admin") && principal && !permits(principal.permissions, ADMIN_PERMISSION),
  );
  const logo = asset(hasLogo ? "/logo" : ASSETS.icon.path);
  return (
    <html lang={text.language} dir={directionOf(text.language) === "rtl" ? "rtl" : undefined}>
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <title>{`${errors ? `${text.errorPrefix}: ` : ""}${title} · ${productName}`}</title>
        <link rel="icon" href={logo} />
        <link rel="stylesheet" href={asset(ASSETS.style.path + searchOf({ accent: accentColor?.slice(1) }))} />
        {notices.length > 0 && !principal && <link rel="stylesheet" href={asset(ASSETS.farewell.path)} />}
        <script type="module" src={asset(ASSETS.script.path)} />

        {visit.parts.flatMap(({ scripts = [] }) => scripts).map(({ path }) => (
          <script key={path} type="module" src={asset(path)} />
        ))}
      </head>
      <body class={principal ? undefined : "narrow"} data-url={visit.isPosted ? visit.here : undefined}>
        <FormId.Provider value={visit.formId}>
          <header>
            <div class="brand">
              <img src={logo} alt="" height={30} />
              {productName}
            </div>
            {principal && seesAdminPages(principal) && (
              <nav aria-label={text.navigation}>
                {menuOf(visit).map(([path, label]) => (
                  <a key={path} href={link(path)} aria-current={path === section ? "page" : undefined}>{label}</a>
                ))}
              </nav>
            )}
            {principal && <ActionButton action={link("/logout")}>{text.logOut}</ActionButton>}
          </header>
          <main>
            {notices.map((name) => (
              <p key={name} class={WARNINGS.test(name) ? "banner warn" : "banner"} role="status">
                {text.notices[name as Notice]}
              </p>
            ))}
            {errors?.form && <p class="banner bad" role="alert">{errors.form}</p>}
            <ReadOnly.Provider value={isReadOnly}>{children}</ReadOnly.Provider>
            {backUrl && (
              <p class={principal ? undefined : "centred"}>
                <a href={backUrl}>{text.backTo({ product: productName })}</a>
              </p>
            )}
          </main>
        </FormId.Provider>
      </body>
    </html>
  );
}

function menuOf(visit: Visit): [path: string, label: string][] {
  const { text, parts } = visit;
  const added = parts.flatMap((part) => part.menu?.(visit) ?? []);
  return [["", text.account], ["/admin", text.users], ...added, ["/admin/audit", text.audit]];
}

export function Card({ title, lead, children }: { title: string; lead?: string; children: Child }): JSX.Element {
  return (
    <section class="card stack">
      <div class="stack tight">
        <h2>{title}</h2>
        {lead && <p class="muted">{lead}</p>}
      </div>
      {children}
    </section>
  );
}

/** A line of a list, with its button and any links beside that. */
export function Row(
  { id, name, note, action, label, ask, children }: Record<"id" | "name" | "note" | "action" | "label", string> & {
    ask?: boolean;
    children?: Child;
  },
): JSX.Element {
  return (
    <li>
      <div id={`row-${id}`}>
        <p>
          <strong>
            <bdi>{name}</bdi>
          </strong>
        </p>
        <p class="muted">{note}</p>
      </div>
      <div class="line buttons">
        {children}
        <ActionButton {...{ action, ask }} describedBy={`row-${id}`}>{label}</ActionButton>
      </div>
    </li>
  );
}

/** A button that cannot be undone, under the words that say so. */
export function LastResort(
  { action, lead, label, ask }: Record<"action" | "lead" | "label", string> & { ask?: boolean },
): JSX.Element {
  return (
    <Form class="stack" action={action}>
      {ask && <input type="hidden" name="ask" value="true" />}
      <p class="muted">{lead}</p>
      <div>
        <button type="submit" class="danger">{label}</button>
      </div>
    </Form>
  );
}

/** A card that has to be opened, for such buttons. */
export function Drawer({ title, children }: { title: string; children: Child }): JSX.Element {
  return (
    <UnlessReadOnly>
      <details class="card">
        <summary>
          <h2>{title}</h2>
        </summary>
        {children}
      </details>
    </UnlessReadOnly>
  );
}
