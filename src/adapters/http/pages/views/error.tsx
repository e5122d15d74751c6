import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Visit } from "../shell/visit.ts";
import { Layout } from "./layout.tsx";

/** For a browser that was given cookies, and came back without them. */
export function LostCookiesPage({ visit, returnTo }: { visit: Visit; returnTo: string }): JSX.Element {
  const { text, link } = visit;
  const { title, advice } = text.refusals.loop;
  return (
    <Layout visit={visit} title={title}>
      <div class="card stack">
        <h1>{title}</h1>
        <p>{advice}</p>
        <p>
          <a href={link("/login", { prompt: "login", return_to: returnTo })}>{text.logIn}</a>
        </p>
      </div>
    </Layout>
  );
}

/** It always has a way on: towards the visit's destination if there is one, and to the account. */
export function ErrorPage(
  { visit, message, retry, children }: { visit: Visit; message: string; retry?: string; children?: Child },
): JSX.Element {
  const { text, link, purpose } = visit;
  return (
    <MessagePage visit={visit} title={text.errorTitle}>
      <p>{message}</p>
      {children}
      {retry
        ? <a class="button primary" href={retry}>{text.tryAgain}</a>
        : purpose.returnTo && <a class="button tall" href={link("/login")}>{text.goOn}</a>}
      <p>
        <a href={link()}>{text.backToAccount}</a>
      </p>
    </MessagePage>
  );
}

/** For an admin whose page is about someone who has been deleted. */
export function NoUserPage({ visit, name }: { visit: Visit; name: string }): JSX.Element {
  const { text, link } = visit;
  return (
    <MessagePage visit={visit} title={text.noUserTitle}>
      <p>{text.noUserLead}</p>
      <a class="button primary" href={link("/admin")}>{text.users}</a>
      <a class="button tall" href={link("/admin/audit", { username: name })}>{text.userAudit}</a>
    </MessagePage>
  );
}

export function MessagePage({ visit, title, children }: { visit: Visit; title: string; children: Child }): JSX.Element {
  return (
    <Layout {...{ visit, title }}>
      <div class="card stack">
        <h1>{title}</h1>
        {children}
      </div>
    </Layout>
  );
}
