import type { Destination, Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { groupBy } from "../../../../adapters/http/plumbing/group_by.ts";
import { appCalled, type FindAppPorts } from "../../application/find_app.ts";
import type { Parameters } from "../../domain/authorization_request.ts";
import type { Client } from "../../domain/client.ts";

const APP_PAGE = /^([^?]*)\/(oauth\/(?:authorize|logout)|account\/(?:consent|app-logout))\?(.*)/s;

/** What an app has asked of the pages, if this is the URL of its request. */
export function appDestinationOf(url: string): Destination | undefined {
  const [, base, path, search] = APP_PAGE.exec(url) ?? [];
  if (!path) return undefined;
  const query = new URLSearchParams(search);
  return {
    resumeAt: path.endsWith("logout") ? undefined : `${base}/oauth/authorize?${search}`,
    languages: query.get("ui_locales")?.replaceAll(" ", ","),
    username: query.get("login_hint") ?? undefined,
  };
}

export function parametersOf(query: URLSearchParams): Parameters {
  return Object.fromEntries(
    [...groupBy(query, ([name]) => name)].map(([name, pairs]) => [
      name,
      pairs.length > 1 ? pairs.map(([, value]) => value) : pairs[0][1],
    ]),
  );
}

/** A parameter of Baton's own. */
export const SKIPS_ADDRESS = "baton_no_email";

/** The app to which a visit is on its way, if that can be told at present. */
export function askingApp(ports: FindAppPorts, { purpose }: Visit): Promise<Client | null> {
  const search = appDestinationOf(purpose.returnTo ?? "")?.resumeAt?.replace(/^[^?]*/, "");
  return appCalled(ports, new URLSearchParams(search).get("client_id") ?? "").catch(() => null);
}
