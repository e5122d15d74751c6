import type { Context } from "hono";
import type { Child } from "hono/jsx";

import type { User } from "../../../../domain/accounts/user.ts";
import { shownName } from "../../../../domain/accounts/username.ts";
import type { Caller } from "../../../../domain/caller.ts";
import { type Language, languageOf } from "../../../../domain/language.ts";
import type { Branding } from "../../../branding/branding.ts";
import { Phrasebook } from "../../../texts/phrasebook.ts";
import type { Text } from "../../../texts/text.ts";
import type { Services } from "../../routing/services.ts";
import type { Asset } from "./assets.ts";
import { newFormId } from "./form_id.ts";
import { type Purpose, purposeIn, type Query, queryFor, searchOf } from "./purpose.ts";
import { mountOf } from "../../plumbing/mount.ts";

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
  /** Under the heading of the login form: where it leads. */
  loginLead?: Slot<{ visit: Visit }>;
  /** Where this visitor signs up, if not on the signup page. */
  signupUrl?(visit: Visit): string | undefined;
  /** A link to the way back from a lost password. */
  passwordHelp?(visit: Visit): { url: string; label: string };
  /** The page on which this user confirms who they are, if the login form would be of no use to them. */
  confirmationPath?(user: User): string | undefined;
  /** Other ways in, under the login form and the signup form. */
  loginOptions?: Slot<{ visit: Visit; anew?: boolean; username?: string }>;
  signupOptions?: Slot<{ visit: Visit }>;
  /** At the top of a page about a user: what they or an admin should see to. */
  warnings?: Slot<CardProps>;
  /** Cards about a user: who else holds access, then their ways to log in. */
  accessCards?: Slot<CardProps>;
  loginCards?: Slot<CardProps>;
  /** Buttons on an admin's page about a user. */
  adminActions?: Slot<Required<CardProps>>;
  /** Leads on a login that the gate has answered with a ticket. */
  secondStep?(entry: Entry, ticket: string): Promise<Response>;
}

type Slot<Props> = (props: Props) => Child | Promise<Child>;

/** One request of a browser on its way in. */
export interface Entry {
  visit: Visit;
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
  /** Where to take it up again after a detour, unless it is over then. */
  resumeAt?: string;
  /** As `ui_locales` has them. */
  languages?: string;
  username?: string;
}

/** What every view needs to know about the request that it answers. */
export interface Visit {
  language: Language;
  text: Text;
  /** In this visit's language, if it is one of Baton's. */
  detail(stored: string): string | undefined;
  /** What the pages call a user: their username or, where people log in by it, their address. */
  nameOf(user: { username: string; email?: string | null }): string;
  isByEmail: boolean;
  termsUrl: string | undefined;
  /** In words. */
  signupDomains: string;
  roles: string[];
  roleLabel(role: string): string;
  branding: Branding;
  parts: readonly PageParts[];
  /** Whether pages may offer what needs mail. */
  canMail: boolean;
  emailRequired: boolean;
  passwordMinLength: number;
  now: number;
  /** The names of messages from the page before. The URL only chooses among fixed ones. */
  notices: string[];
  purpose: Purpose;
  /** The same visit, with some of its purpose replaced. */
  with(purpose: Purpose): Visit;
  /** The URL that shows this page by GET. */
  here: string;
  /** The page answers a form, which the browser would offer to send again. */
  isPosted: boolean;
  /** Goes into each form of this page; see `form_id.ts`. */
  formId: string;
  /** What comes before each of Baton's paths. */
  base: string;
  /** A link to a path under /account, which carries the purpose on. `query` can replace or remove parts of that. */
  link(path?: string, query?: Query): string;
}

export async function visitOf(
  services: PageServices,
  c: Context,
  terms: { userId?: string; purpose?: Purpose } = {},
): Promise<Visit> {
  return visitWith(services, c, { ...terms, phrasebook: await services.texts() });
}

function visitWith(
  services: PageServices,
  c: Context,
  { userId, purpose: given, phrasebook }: { userId?: string; purpose?: Purpose; phrasebook: Phrasebook },
): Visit {
  const { settings, ports, branding, parts } = services;
  // Not Hono's reader, which is slow on the very queries that this page may be refusing.
  const { pathname, search, searchParams: query } = new URL(c.req.url);
  const mount = mountOf(c);
  // Where an app mounted the routes, or else the prefix that a proxy strips on the way here.
  const base = mount || new URL(settings.issuer).pathname.replace(/\/$/, "");
  const [path, asked] = [base + pathname.slice(mount.length), purposeIn(query)];
  const own = destinationAt(parts, path + search);
  // The query of an app's request is the app's, whatever its parameters are called.
  const purpose = {
    ...own ? { returnTo: own.resumeAt, languages: own.resumeAt ? undefined : asked.languages } : asked,
    ...given,
  };
  const wishes = [purpose.languages, destinationAt(parts, purpose.returnTo ?? "")?.languages];
  const language = branding.language ?? languageOf(wishes.join(",").replaceAll(" ", ","), settings.languages) ??
    languageOf(c.req.header("Accept-Language"), settings.languages) ?? "en";
  const text = phrasebook.of(language);

  return {
    language,
    text,
    detail: (stored) => phrasebook.detail(language, stored),
    nameOf: (user) => shownName(user, ports.policy),
    isByEmail: settings.loginBy === "email",
    termsUrl: settings.termsUrl,
    signupDomains: settings.signupDomains.length > 0
      ? new Intl.ListFormat(language, { type: "disjunction" }).format(settings.signupDomains)
      : "",
    roles: [...ports.policy.roles.keys()],
    roleLabel(role) {
      const labels = settings.roleLabels.get(role);
      return labels?.[language] ?? labels?.["*"] ??
        (role === "user" || role === "admin" ? text.roleLabels[role] : role);
    },
    branding,
    parts,
    canMail: ports.notifier !== undefined,
    emailRequired: ports.policy.emailRequired,
    base,
    passwordMinLength: settings.passwordMinLength,
    now: ports.clock.now(),
    notices: (query.get("notice") ?? "").split(",", 3).filter((name) => Object.hasOwn(text.notices, name)),
    purpose,
    with: (more) => visitWith(services, c, { userId, purpose: { ...given, ...more }, phrasebook }),
    here: path + (own || !given ? search : searchOf({ ...Object.fromEntries(query), ...queryFor(purpose, pathname) })),
    isPosted: c.req.method === "POST",
    formId: newFormId(ports, userId),
    link(path = "", replaced = {}) {
      const query = { ...queryFor(purpose, path), ...replaced };
      // An app's wish is in its request, which this link may be leaving behind.
      if (wishes[1] && !destinationAt(parts, query.return_to ?? "")) query.ui_locales ??= language;
      return `${base}/account${path}${searchOf(query)}`;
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
