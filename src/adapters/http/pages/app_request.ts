import type { Parameters } from "../../../domain/apps/authorization_request.ts";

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
  return Object.fromEntries([...query.keys()].map((name) => {
    const values = query.getAll(name);
    return [name, values.length > 1 ? values : values[0]];
  }));
}
