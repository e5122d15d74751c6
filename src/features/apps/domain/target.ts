import { OAuthError } from "../../../domain/oauth_error.ts";
import { isSameResource, type Resource } from "../../../domain/resource.ts";
import { audienceOf, type Client } from "./client.ts";
import { allowedScopes, type Offer, spaceSeparated } from "./scopes.ts";

export type Resources = readonly Resource[];

/** RFC 8707 section 2: the one resource that a request is for, or none for the app's own audience. */
export function targetOf(
  asked: string | string[] | undefined,
  client: Client,
  all: Resources,
): Resource | undefined | OAuthError {
  const wanted = [asked ?? []].flat().filter(Boolean);
  const own = all.filter(({ url }) => client.resources.includes(url));
  if (wanted.length === 0 && !client.guest) return undefined;
  const [found, another] = own.filter(({ url }) => wanted.every((one) => isSameResource(one, url)));
  if (found && !another) return found;
  if (client.guest) {
    return new OAuthError("invalid_target", "resource must name one resource that is open to unregistered apps.");
  }
  return wanted.every((one) => isSameResource(one, audienceOf(client))) ? undefined : new OAuthError(
    "invalid_target",
    "resource must be the audience that this app is registered with, or one of its resources.",
  );
}

/** The app as it is towards that resource: with its audience and its scopes. */
export function aimedAt(client: Client, resource: Resource | undefined): Client {
  return resource ? { ...client, audience: resource.url, scopes: resource.scopes } : client;
}

/** The same for what was granted earlier. Undefined if the app has lost that resource since. */
export function aimedAtUrl(client: Client, url: string | undefined, all: Resources): Client | undefined {
  const resource = all.find((one) => one.url === url && client.resources.includes(url));
  return url === undefined ? client : resource && aimedAt(client, resource);
}

/** A later request can only confirm what a code or a grant is for. */
export function demandTarget(asked: string | string[] | undefined, aimed: Client): void {
  if ([asked ?? []].flat().every((one) => one === "" || isSameResource(one, audienceOf(aimed)))) return;
  throw new OAuthError("invalid_target", "resource must be the audience that was granted.");
}

/** A request for a resource that names no scope gets all of its own (RFC 6749 section 3.3). */
export function scopesFor(
  scope: string | undefined,
  client: Client,
  { resource, ...offer }: Offer & { resource: Resource | undefined },
): string[] {
  return scope || !resource
    ? allowedScopes(spaceSeparated(scope), aimedAt(client, resource), offer)
    : [...resource.scopes];
}
