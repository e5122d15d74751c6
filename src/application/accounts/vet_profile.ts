import { emailProblem } from "../../domain/accounts/email.ts";
import { type Claims, claimsProblem, nameProblem } from "../../domain/accounts/profile.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameProblem } from "../../domain/accounts/username.ts";
import { type BatonError, invalidRequest } from "../../domain/errors.ts";

/** What a request may say about a user. Null, or for text an empty one, removes a value. */
export interface ProfileFields {
  username?: string;
  email?: string | null;
  emailVerified?: boolean;
  name?: string | null;
  claims?: Claims | null;
}

export type VettedFields = Partial<Pick<User, keyof ProfileFields>>;

/** The fields that were given, tidied. Fails with `invalid_request`, naming every one that is not allowed. */
export function vetProfile(given: ProfileFields): VettedFields {
  const fields: VettedFields = {
    ...given.username !== undefined && { username: given.username.trim() },
    ...given.email !== undefined && { email: given.email?.trim().replace(/[’‘]/g, "'") || null },
    ...given.emailVerified !== undefined && { emailVerified: given.emailVerified },
    ...given.name !== undefined && { name: given.name?.trim() || null },
    ...given.claims !== undefined && { claims: given.claims ?? {} },
  };
  const { username, email, name, claims } = fields;
  const errors = Object.entries({
    username: username !== undefined && usernameProblem(username),
    email: email && emailProblem(email),
    name: name && nameProblem(name),
    claims: claims !== undefined && claimsProblem(claims),
  }).flatMap(([field, message]) => message ? [{ field, message }] : []);
  if (errors.length > 0) throw invalidRequest(errors);
  return fields;
}

export function emailRequired(): BatonError {
  return invalidRequest([{ field: "email", message: "is required" }]);
}
