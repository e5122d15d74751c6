import { type Child, createContext, useContext } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { FORM_ID } from "../shell/form_id.ts";
import type { Visit } from "../shell/visit.ts";

/** The layout provides it. */
export const FormId: ReturnType<typeof createContext<string>> = createContext("");

/** Whether this is an admins' page, shown to someone who may change nothing. The layout provides it. */
export const ReadOnly: ReturnType<typeof createContext<boolean>> = createContext(false);

export function UnlessReadOnly({ children }: { children: Child }): JSX.Element | null {
  return useContext(ReadOnly) ? null : <>{children}</>;
}

export function Submit({ children }: { children: Child }): JSX.Element {
  return (
    <UnlessReadOnly>
      <div>
        <button type="submit" class="primary">{children}</button>
      </div>
    </UnlessReadOnly>
  );
}

/** Every form that is posted, so that each has its page's id. */
export function Form(
  { children, ...attributes }: { action: string; children: Child } & JSX.IntrinsicElements["form"],
): JSX.Element {
  if (useContext(ReadOnly)) {
    return (
      <div class={attributes.class}>
        <fieldset class="stack" disabled>{children}</fieldset>
      </div>
    );
  }
  return (
    <form method="post" {...attributes}>
      <input type="hidden" name={FORM_ID} value={useContext(FormId)} />
      <noscript>
        <input type="hidden" name="noscript" value="true" />
      </noscript>
      {children}
    </form>
  );
}

/** With `ask`, it leads to a page that asks first. */
export function ActionButton(
  props: { action: string; ask?: boolean; danger?: boolean; describedBy?: string; children: Child },
): JSX.Element | null {
  if (useContext(ReadOnly)) return null;
  return (
    <Form action={props.action}>
      {props.ask && <input type="hidden" name="ask" value="true" />}
      <button type="submit" class={props.danger ? "danger" : undefined} aria-describedby={props.describedBy}>
        {props.children}
      </button>
    </Form>
  );
}

/** A browser replaces such a form's query with its fields, so the language has to be one of them. */
export function SearchForm({ visit, path, children }: { visit: Visit; path: string; children: Child }): JSX.Element {
  const { languages } = visit.purpose;
  return (
    <form class="filters" action={visit.link(path, { ui_locales: "" })} role="search">
      {languages && <input type="hidden" name="ui_locales" value={languages} />}
      {children}
    </form>
  );
}
