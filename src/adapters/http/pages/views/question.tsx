import type { JSX } from "hono/jsx/jsx-runtime";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Visit } from "../shell/visit.ts";
import { Form } from "./form.tsx";
import { Layout } from "./layout.tsx";

/** What a button does, in words. */
export interface Question {
  title: string;
  /** What else follows from it. */
  lines: (string | false | undefined)[];
  /** Absent if it cannot be done, as the lines then say. */
  button?: string;
  /** It takes nothing away. */
  isHarmless?: boolean;
  /** Other things to do instead, each a URL and its label. */
  instead?: [url: string, label: string][];
  back: string;
}

export function QuestionPage(
  { visit, principal, question, action }: { visit: Visit; principal: Principal; question: Question; action: string },
): JSX.Element {
  const { title, lines, button, instead = [], back } = question;
  return (
    <Layout {...{ visit, title }}>
      <div class="card stack">
        <h1>{title}</h1>
        {lines.map((line) =>
          line && <p key={line} role={button || line !== lines.at(-1) ? undefined : "alert"}>{line}</p>
        )}
        {button && (
          <Form class="stack" action={action}>
            <button type="submit" class={question.isHarmless ? "primary" : "danger tall"}>{button}</button>
          </Form>
        )}
        {instead.map(([url, label]) => <a key={url} class="button tall" href={url}>{label}</a>)}
        <a class="button tall" href={back}>{visit.text.cancel}</a>
      </div>
      <p class="centred muted">{visit.text.loggedInAs({ name: visit.nameOf(principal) })}</p>
    </Layout>
  );
}
