import type { MiddlewareHandler } from "hono";
import { problemResponse } from "../../adapters/http/plumbing/problem.ts";
import { refusalFor } from "../../application/sessions/check_access_token.ts";
import { permissionRefusal } from "../../domain/accounts/authorization.ts";
import { BatonError } from "../../domain/errors.ts";
import type { BatonEnv, BatonUser } from "./protector.ts";

/** Answers 403 unless the user has this permission. Goes after `authenticate`. */
export function requirePermission(permission: string): MiddlewareHandler<BatonEnv> {
  return unless((user) => permissionRefusal(user, permission));
}

/** Answers 403 unless the user has this role. Goes after `authenticate`. */
export function requireRole(role: string): MiddlewareHandler<BatonEnv> {
  return unless((user) =>
    user.roles.includes(role)
      ? undefined
      : new BatonError("forbidden", `This needs the role ${role}. Ask an admin for it.`)
  );
}

function unless(refusalOf: (user: BatonUser) => BatonError | undefined): MiddlewareHandler<BatonEnv> {
  return async (c, next) => {
    const user: BatonUser | undefined = c.get("user");
    const refusal = user ? refusalOf(user) : refusalFor("missing");
    if (refusal) return problemResponse(refusal);
    await next();
  };
}
