/**
 * What a visit is for. It travels in the query: `visit.link` adds it to every link, form and redirect. Nothing in it is
 * trusted, and `returnTo` is checked where it is followed.
 */
export interface Purpose {
  returnTo?: string;
  /** As OpenID Connect's `ui_locales` has them. */
  languages?: string;
  /** The form is shown even to a browser that is logged in: to log in anew, or as whoever they like. */
  prompt?: "login" | "select_account";
  /** Of the one user who may log in, since they are confirming an action of theirs. */
  confirmingId?: string;
}

export type Query = Record<string, string | undefined>;

export function purposeIn(query: URLSearchParams): Purpose {
  const given = (name: string): string | undefined => query.get(name) || undefined;
  return {
    returnTo: given("return_to"),
    languages: given("ui_locales")?.slice(0, 64),
    prompt: (["login", "select_account"] as const).find((prompt) => prompt === given("prompt")),
    confirmingId: given("confirm")?.slice(0, 64),
  };
}

/** The account page and the admins' are destinations themselves, so only the language goes there. */
export function queryFor({ returnTo, languages, prompt, confirmingId }: Purpose, path: string): Query {
  const isOnTheWay = path !== "" && !path.startsWith("/admin");
  return { ...isOnTheWay && { return_to: returnTo, prompt, confirm: confirmingId }, ui_locales: languages };
}

/** `?…`, or nothing. An empty value is left out. */
export function searchOf(query: Query): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length > 0 ? `?${new URLSearchParams(given)}` : "";
}
