import type { Parameters } from "../../../domain/apps/authorization_request.ts";
import { groupBy } from "../plumbing/group_by.ts";

const APP_PAGE = /^[^?]*\/(oauth\/(authorize|logout)|account\/(consent|app-logout))\?/;

export function leadsToApp(url: string): boolean {
  return APP_PAGE.test(url);
}

/** What an app has asked for, on its own page or on one that will return there. */
export function appRequestOf({ url }: Request): URLSearchParams | undefined {
  const target = leadsToApp(url) ? url : new URL(url).searchParams.get("return_to") ?? "";
  return leadsToApp(target) ? new URLSearchParams(target.replace(APP_PAGE, "")) : undefined;
}

export function parametersOf(query: URLSearchParams): Parameters {
  return Object.fromEntries(
    [...groupBy(query, ([name]) => name)].map(([name, pairs]) => [
      name,
      pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0][1],
    ]),
  );
}
