import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { REFUSAL_TEXT } from "../../plumbing/refusal_text.ts";
import type { Visit } from "../shell/visit.ts";
import { Layout } from "./layout.tsx";

/** For a browser that was given cookies, and came back without them. */
export function LostCookiesPage({ visit, returnTo }: { visit: Visit; returnTo: string }): JSX.Element {
  const { text, link } = visit;
  const [title, advice] = REFUSAL_TEXT[text.language as "en" | "ko"].loop;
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

export function ErrorPage(
  { visit, message, children }: { visit: Visit; message: string; children?: Child },
): JSX.Element {
  const { text, link } = visit;
  return (
    <Layout visit={visit} title={text.errorTitle}>
      <div class="card stack">
        <h1>{text.errorTitle}</h1>
        <p>{message}</p>
        {children}
        <p>
          <a href={link()}>{text.backToAccount}</a>
        </p>
      </div>
    </Layout>
  );
}
