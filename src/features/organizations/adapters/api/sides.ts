import type { OwnRequest } from "../../../../application/accounts/own_user.ts";
import type { Principal } from "../../../../domain/sessions/access_token.ts";
import type { Actor, Reader } from "../../application/standing.ts";

/** Members and admins have the same routes and pages, each under a prefix of their own. */
export interface Side {
  access: "user" | "admin";
  prefix: "" | "/admin";
}

export const SIDES: readonly Side[] = [{ access: "user", prefix: "" }, { access: "admin", prefix: "/admin" }];

export function readerOf({ access }: Side, { principal }: { principal: Principal }): Reader {
  return access === "admin" ? { asAdmin: true } : { principal };
}

/** For a route of this side that is not a GET, to which dispatch gives an admin's authority. */
export function actorOf({ access }: Side, call: OwnRequest): Actor {
  return (access === "admin"
    ? { asAdmin: true, caller: call.caller }
    : { principal: call.principal, caller: call.caller }) as Actor;
}
