import { IntlMessageFormat } from "intl-messageformat";
import { directionOf, type Language } from "../../domain/language.ts";
import { escapeControls } from "../../domain/text.ts";
import { hasPlaceholders, type Values } from "./catalogue.ts";
import type { Text } from "./text.ts";

/** The messages of one language, by key. */
export type Messages = ReadonlyMap<string, string>;

export interface PhrasebookParts {
  builtIn: ReadonlyMap<Language, Messages>;
  /** The operator's. */
  given: ReadonlyMap<Language, Messages>;
  /** Every message may use it. */
  product: string;
  /** A key that ends in `ByEmail` then takes the place of its namesake. */
  isByEmail: boolean;
}

/** Every text in every language. A message is parsed when it is first used. */
export class Phrasebook {
  readonly #parts: PhrasebookParts;
  readonly #english: Messages;
  readonly #texts = new Map<Language, Text>();

  constructor(parts: PhrasebookParts) {
    this.#parts = parts;
    this.#english = parts.builtIn.get("en")!;
  }

  of(language: Language): Text {
    const text = this.#texts.get(language) ?? this.#build(language);
    this.#texts.set(language, text);
    return text;
  }

  /** All that a language says, unformatted, with English where it says nothing. */
  messages(language: Language): Record<string, string> {
    return Object.fromEntries([...this.#english.keys()].map((key) => [key, this.#find(language, key).message]));
  }

  /** The audit trail stores a detail in the words of the built-in English. */
  detail(language: Language, stored: string): string | undefined {
    const details = this.of(language).details as unknown as Record<string, string | ((values: Values) => string)>;
    for (const name of Object.keys(details)) {
      const pattern = this.#english.get(`details.${name}`)!.replace(/[().]/g, "\\$&").replace(
        /\{(\w+)\}/g,
        "(?<$1>.+)",
      );
      const match = new RegExp(`^${pattern}$`).exec(stored);
      const worded = match && details[name];
      if (worded) return typeof worded === "string" ? worded : worded({ ...match.groups });
    }
  }

  /** What is wrong with the operator's messages, a line for each. */
  faults(): string[] {
    return [...this.#parts.given].flatMap(([language, messages]) =>
      [...messages].flatMap(([key, message]) => {
        const fault = this.#faultOf(key, message);
        return fault ? `BATON_TEXTS: ${language}.json: ${escapeControls(key)} ${fault}.` : [];
      })
    );
  }

  #faultOf(key: string, message: string): string | undefined {
    const english = this.#english.get(key);
    if (english === undefined) return "is not a key. For a list, run: baton texts en";
    const known = new Set([...placeholdersOf(english), "product"]);
    if (/\p{L}'\{\w+[,}]/u.test(message)) {
      return "has an apostrophe that makes its placeholder plain text. Write '' or ’";
    }
    try {
      const unknown = placeholdersOf(message).find((name) => !known.has(name));
      return unknown &&
        `has the placeholder {${unknown}}, and can have only ${[...known].map((name) => `{${name}}`).join(", ")}`;
    } catch (error) {
      return `is not ICU MessageFormat (${(error as Error).message}). A brace that is text goes in apostrophes: '{'`;
    }
  }

  #build(language: Language): Text {
    const tree: Record<string, unknown> = { language };
    for (const [key, english] of this.#english) {
      const path = key.split(".");
      const group = path.slice(0, -1).reduce((parent, name) => (parent[name] ??= {}) as typeof tree, tree);
      let format: ((values?: Values) => string) | undefined;
      Object.defineProperty(group, path[path.length - 1], {
        enumerable: true,
        get: () => {
          format ??= this.#compile(language, key);
          return hasPlaceholders(english) ? format : format();
        },
      });
    }
    return tree as Text;
  }

  #compile(language: Language, usual: string): (values?: Values) => string {
    const { product, isByEmail } = this.#parts;
    const key = isByEmail && this.#english.has(`${usual}ByEmail`) ? `${usual}ByEmail` : usual;
    const { message, source } = this.#find(language, key);
    const isolates = directionOf(language) === "rtl" && !key.endsWith(".subject");
    const formatter = (text: string, locale: Language): IntlMessageFormat =>
      new IntlMessageFormat(text, locale, undefined, OPTIONS);
    // English in a page that runs the other way would have its full stop at the wrong end.
    const own = formatter(isolates && directionOf(source) === "ltr" ? `\u2066${message}\u2069` : message, source);
    return (given = {}) => {
      const values = Object.fromEntries(
        // An address or a name in Latin letters would otherwise reorder the sentence around it.
        Object.entries({ product, ...given }).map((
          [name, value],
        ) => [name, isolates && typeof value === "string" ? `\u2068${value}\u2069` : value]),
      );
      try {
        return String(own.format(values));
      } catch {
        // Such as a name that the message takes for a date.
        return String(formatter(this.#english.get(key)!, "en").format(values));
      }
    };
  }

  /** `pt-BR` falls back on `pt`, and that on English. */
  #find(language: Language, key: string): { message: string; source: Language } {
    for (const source of [language, language.split("-")[0], "en"]) {
      const message = this.#parts.given.get(source)?.get(key) ?? this.#parts.builtIn.get(source)?.get(key);
      if (message !== undefined) return { message, source };
    }
    throw new Error(`there is no text with the key ${key}`);
  }
}

/** What looks like a tag is text. */
const OPTIONS = { ignoreTag: true };

function placeholdersOf(message: string): string[] {
  type Part = { type: number; value?: string; options?: Record<string, { value: Part[] }> };
  const namesIn = (parts: Part[]): string[] =>
    parts.flatMap(({ type, value, options = {} }) => [
      ...type !== 0 && value ? [value] : [],
      ...Object.values(options).flatMap((option) => namesIn(option.value)),
    ]);
  return namesIn(new IntlMessageFormat(message, "en", undefined, OPTIONS).getAst() as Part[]);
}
