import { invalidRequest } from "../../../domain/errors.ts";
import { problemResponse } from "./problem.ts";

const PLAIN_HOST = /^([\w.-]+|\[[\da-f:.]+\])(:\d{1,5})?$/i;

let latest = { host: "", urlStart: "\0" };

/**
 * Deno pastes the Host header into `request.url` as it came. One that ends in `#` or holds a path would hide the query
 * or choose the route, and so could make /verify say yes.
 */
export function hostRefusal(request: Request): Response | undefined {
  const host = request.headers.get("host") ?? "";
  if (host === latest.host && request.url.startsWith(latest.urlStart)) return undefined;
  if ((host !== "" && !PLAIN_HOST.test(host)) || !URL.canParse(request.url)) {
    return problemResponse(invalidRequest([{ field: "Host", message: "must be a host name or address, and a port" }]));
  }
  latest = { host, urlStart: `${new URL(request.url).origin}/` };
}
