import type { Context } from "hono";
import type { Child } from "hono/jsx";
import type { JSX } from "hono/jsx/jsx-runtime";
import { basePath } from "hono/route";
import type { User } from "../../../../domain/accounts/user.ts";
import type { Caller } from "../../../../domain/caller.ts";
import { type Language, languageOf } from "../../../../domain/language.ts";
import type { Branding } from "../../../branding/branding.ts";
import type { Services } from "../../routing/services.ts";
import { ENGLISH, type Text } from "../text/english.ts";
import { KOREAN } from "../text/korean.ts";
import type { Asset } from "./assets.ts";

/** What pages work with. */
export interface PageServices<Own = unknown> extends Services<Own> {
  parts: readonly PageParts[];
}

/** What a feature adds to the pages that all share. */
export interface PageParts {
  /** Loaded by every page. */
  scripts?: readonly Asset[];
  /** Entries of the admins' menu, each a path under /account and its label. */
  menu?(visit: Visit): [path: string, label: string][];
  /** What a URL of its own asks of the pages on the way there, if it is one that then leaves Baton. */
  destinationOf?(url: string): Destination | undefined;
  /** Under the password on the login page. */
  passwordHelp?(visit: Visit): Child;
  /** Other ways in, under the login form and the signup form. */
  loginOptions?: Slot<EntryProps & { anew?: boolean; hasErrors: boolean }>;
  signupOptions?: Slot<EntryProps>;
  /** Cards about a user: who else holds access, then their ways to log in. */
  accessCards?: Slot<CardProps>;
  loginCards?: Slot<CardProps>;
  /** Buttons on an admin's page about a user. */
  adminActions?: Slot<Required<CardProps>>;
  /** The page for a login that the gate has answered with a ticket. */
  secondStep?(entry: Entry, ticket: string): Promise<JSX.Element>;
}

type Slot<Props> = (props: Props) => Child | Promise<Child>;

export interface EntryProps {
  visit: Visit;
  returnTo: string;
}

/** One request of a browser on its way in. */
export interface Entry extends EntryProps {
  request: Request;
  caller: Caller;
}

export interface CardProps {
  visit: Visit;
  user: User;
  /** Of an admin's page about them. Absent on their own. */
  path?: string;
}

export interface Destination {
  /** As Accept-Language has them. */
  languages?: string;
  username?: string;
}

/** What every view needs to know about the request that it answers. */
export interface Visit {
  language: Language;
  text: Text;
  /** The core's and every feature's, by name. */
  textsOf(kind: "notices" | "events"): Record<string, string>;
  branding: Branding;
  parts: readonly PageParts[];
  /** Whether pages may offer what needs mail. */
  canMail: boolean;
  emailRequired: boolean;
  passwordMinLength: number;
  now: number;
  /** A message from the page before. The URL only chooses among fixed ones. */
  notice: string | undefined;
  /** What comes before each of Baton's paths. */
  base: string;
  /** A link to a path under /account. */
  link(path?: string, query?: Record<string, string | undefined>): string;
}

export function visitOf({ settings, ports, branding, parts, texts }: PageServices, c: Context): Visit {
  const asked = destinationFor(parts, c.req.raw)?.languages;
  const language = branding.language ?? languageOf(asked) ?? languageOf(c.req.header("Accept-Language")) ?? "en";
  const text = language === "ko" ? KOREAN : ENGLISH;
  const textsOf: Visit["textsOf"] = (kind) => Object.assign({}, text[kind], ...texts.map((one) => one[language][kind]));
  // Where an app mounted the routes, or else the prefix that a proxy strips on the way here.
  const base = basePath(c).replace(/\/$/, "") || new URL(settings.issuer).pathname.replace(/\/$/, "");
  // Not Hono's reader, which is slow on the very queries that this page may be refusing.
  const notice = new URL(c.req.url).searchParams.get("notice") ?? "";
  const notices = textsOf("notices");
  return {
    language,
    text,
    textsOf,
    branding,
    parts,
    canMail: ports.notifier !== undefined,
    emailRequired: ports.policy.emailRequired,
    base,
    passwordMinLength: settings.passwordMinLength,
    now: ports.clock.now(),
    notice: Object.hasOwn(notices, notice) ? notices[notice] : undefined,
    link(path = "", query = {}) {
      const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
      return `${base}/account${path}${given.length > 0 ? `?${new URLSearchParams(given)}` : ""}`;
    },
  };
}

/** Where this request, or the `return_to` that it has, will leave Baton for. */
export function destinationFor(parts: readonly PageParts[], { url }: Request): Destination | undefined {
  return destinationAt(parts, url) ?? destinationAt(parts, new URL(url).searchParams.get("return_to") ?? "");
}

export function destinationAt(parts: readonly PageParts[], url: string): Destination | undefined {
  return parts.map((part) => part.destinationOf?.(url)).find(Boolean);
}

/** What the features put in one place of a page. */
export function fill({ parts }: Visit, place: (part: PageParts) => Child | Promise<Child>): Promise<Child[]> {
  return Promise.all(parts.map(place));
}
