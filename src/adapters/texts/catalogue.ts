/** Messages in ICU MessageFormat, in groups. A message's key is its path, as in `mails.verify.subject`. */
export interface Catalogue {
  readonly [name: string]: string | Catalogue;
}

/** The languages that every part of Baton brings. */
export const BUILT_IN = ["en", "ko"] as const;
export type BuiltIn = typeof BUILT_IN[number];

/** The core's or a feature's. They are merged, so several can add to `notices`, `events`, `details` and `mails`. */
export type Catalogues = Record<BuiltIn, () => Promise<{ default: Catalogue }>>;

export type Translation<English> = {
  [Name in keyof English]: English[Name] extends string ? string : Translation<English[Name]>;
};

export type Values = Readonly<Record<string, string | number>>;

/** A catalogue as the code uses it: a text, or a function for a message that has placeholders. */
export type Worded<English> = {
  readonly [Name in keyof English]: English[Name] extends string
    ? [Placeholders<English[Name]>] extends [never] ? string
    : (values: Record<Placeholders<English[Name]>, string | number>) => string
    : Worded<English[Name]>;
};

/** What follows a brace and is one word, which leaves out a plural's branches. */
type Placeholders<Message> = Message extends `${string}{${infer Rest}` ?
    | Word<Rest extends `${infer Name}}${string}` ? Name extends `${infer First},${string}` ? First : Name : never>
    | Placeholders<Rest>
  : never;
type Word<Text> = Text extends `${string}${" " | "#" | '"'}${string}` ? never : Text & string;

export function hasPlaceholders(message: string): boolean {
  return /\{\w+[,}]/.test(message);
}

export function flatten(catalogue: Catalogue, prefix = ""): [key: string, message: string][] {
  return Object.entries(catalogue).flatMap(([name, value]) =>
    typeof value === "string" ? [[prefix + name, value]] : flatten(value, `${prefix}${name}.`)
  );
}
