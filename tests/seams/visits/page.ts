// What a person sees of a page. The markup is Baton's own, which is regular enough for patterns.

export interface Input {
  name: string;
  type: string;
  value: string;
  autocomplete?: string;
  isRequired: boolean;
}

export interface Form {
  action: string;
  inputs: Input[];
  /** What its first button adds. */
  pressed: Record<string, string>;
  /** For a passkey. */
  options?: { challenge: string; user?: { id: string } };
}

export type Page = ReturnType<typeof readPage>;

const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', "#39": "'" };
const unescaped = (text: string) => text.replace(/&(amp|lt|gt|quot|#39);/g, (_, name) => ENTITIES[name]);

function attributesOf(tag: string): Record<string, string> {
  return Object.fromEntries(
    [...tag.matchAll(/([\w-]+)="([^"]*)"/g)].map(([, name, value]) => [name, unescaped(value)]),
  );
}

const tags = (html: string, name: string) =>
  [...html.matchAll(new RegExp(`<${name}\\b[^>]*>`, "g"))].map(([tag]) => attributesOf(tag));

function formsIn(html: string): Form[] {
  return [...html.matchAll(/(<form[^>]* method="post"[^>]*>)(.*?)<\/form>/gs)].flatMap(([, tag, inner]) => {
    const { action, hidden, "data-options": options } = attributesOf(tag);
    const inputs = tags(inner, "input").filter(({ type, checked }) => type !== "checkbox" || checked !== undefined)
      .map(({ name, type, value = "", autocomplete, required }) => ({
        name,
        type,
        value,
        autocomplete,
        isRequired: required !== undefined,
      }));
    for (const [, tag, text] of inner.matchAll(/(<textarea[^>]*>)(.*?)<\/textarea>/gs)) {
      inputs.push({
        name: attributesOf(tag).name,
        type: "textarea",
        value: unescaped(text),
        autocomplete: "off",
        isRequired: false,
      });
    }
    const { name, value } = tags(inner, "button").find(({ type }) => type === "submit") ?? {};
    return hidden !== undefined
      ? []
      : [{ action, inputs, pressed: name ? { [name]: value } : {}, options: options && JSON.parse(options) }];
  });
}

export function readPage(url: URL, { status, text: html }: { status: number; text: string }) {
  const main = /<main>(.*)<\/main>/s.exec(html)?.[1] ?? "";
  const links = tags(main, "a").filter(({ href }) => !href.startsWith("data:"));
  return {
    url,
    status,
    language: /<html lang="(\w+)"/.exec(html)?.[1],
    text: unescaped(
      main.replace(/<(svg|code|textarea)\b.*?<\/\1>|<ul class="codes">.*?<\/ul>/gs, "").replace(/<[^>]*>/g, "\n"),
    ).replace(/\n+/g, "\n"),
    /** The one that is set off as the next step comes first. */
    links: links.sort((a, b) => Number(/primary/.test(b.class)) - Number(/primary/.test(a.class))).map(({ href }) =>
      new URL(href, url)
    ),
    forms: formsIn(main),
    key: /<code id="secret">(.*?)</.exec(main)?.[1].replaceAll(" ", ""),
    codes: [.../<ul class="codes">(.*?)<\/ul>/s.exec(main)?.[1].matchAll(/<li>(.*?)</g) ?? []].map(([, code]) => code),
  };
}
