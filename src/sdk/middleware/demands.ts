import { refusalReply, type Site } from "../../adapters/http/plumbing/refusal_page.ts";
import { refusalFor } from "../../application/sessions/check_access_token.ts";
import { permissionRefusal } from "../../domain/accounts/authorization.ts";
import { BatonError } from "../../domain/errors.ts";
import { mfaRefusal } from "../../domain/sessions/access_token.ts";
import type { BatonUser } from "../client/claims.ts";
import { pointingTo, RESOURCE_OF } from "./protected_resource.ts";

/** What a route asks of a user beyond being logged in. All that is given must hold. */
export interface Demands {
  permission?: string;
  role?: string;
  /** Of an app's token. With spaces, it is several. */
  scope?: string;
  /** A login with a second factor. */
  mfa?: boolean;
}

/** Where each user was let in, so that a refusal further on has that site's look and words. */
export const SITES: WeakMap<object, Site> = new WeakMap();

/** The 403, or the 401 if no `authenticate` came first. `request` is called only to refuse. */
export function demandsRefusal(
  user: BatonUser | undefined,
  demands: Demands,
  request: () => Request,
): Response | undefined {
  const error = user ? unmet(user, demands) : refusalFor("missing");
  return error &&
    pointingTo(user && RESOURCE_OF.get(user), refusalReply(error, request(), user && SITES.get(user)), demands.scope);
}

/** A name that is undefined by mistake is a demand that nobody meets, not the absence of one. */
function unmet(user: BatonUser, demands: Demands): BatonError | undefined {
  if ("role" in demands && !user.roles.includes(String(demands.role))) {
    return new BatonError("forbidden", `This needs the role ${demands.role}. Ask an admin for it.`);
  }
  if ("scope" in demands && !String(demands.scope).split(" ").every((scope) => user.scopes?.includes(scope))) {
    return new BatonError("forbidden", `This needs the scope ${demands.scope}.`);
  }
  const refusal = "permission" in demands ? permissionRefusal(user, String(demands.permission)) : undefined;
  return refusal ?? (demands.mfa ? mfaRefusal({ amr: user.amr }) : undefined);
}
