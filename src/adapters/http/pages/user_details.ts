import * as z from "zod";
import type { ProfileFields } from "../../../application/accounts/vet_profile.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { claimsProblem } from "../../../domain/accounts/profile.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { parseClaims } from "../../json/claims.ts";
import { optionalText } from "../plumbing/fields.ts";
import { field, ticks } from "./page.tsx";
import { type Edits, editsOf } from "./shell/edits.ts";
import type { Details } from "./views/user_forms.tsx";

export const detailsForm = z.object({
  newUsername: field,
  name: field,
  email: field,
  emailVerified: optionalText,
  claims: field,
  shown: optionalText,
});

export type DetailsDraft = z.output<typeof detailsForm>;

export const rolesForm = z.object({ roles: ticks, shownRoles: optionalText, resigns: optionalText });

export type RolesDraft = z.output<typeof rolesForm>;

export function detailsOf({ username, name, email, emailVerified, claims }: User): Details {
  const address = { address: email ?? "", isVerified: emailVerified };
  return { newUsername: username, name: name ?? "", email: address, claims: tidyClaims(JSON.stringify(claims)) };
}

export function detailEdits(ports: Needs<"crypto" | "policy">, user: User, draft: DetailsDraft): Edits<Details> {
  const address = draft.email.trim();
  const typed = {
    newUsername: ports.policy.loginBy === "email" ? user.username : draft.newUsername.trim(),
    name: draft.name.trim(),
    email: { address, isVerified: draft.emailVerified !== undefined && (address !== "" || user.email === null) },
    claims: tidyClaims(draft.claims),
  };
  return editsOf(ports, { shown: draft.shown, typed, current: detailsOf(user) });
}

export function profileFieldsOf({ newUsername, name, email, claims }: Partial<Details>): ProfileFields {
  return {
    username: newUsername,
    name,
    email: email?.address,
    emailVerified: email?.isVerified,
    claims: claims === undefined ? undefined : parseClaims(claims),
  };
}

/** Each tick stands alone, so two admins cannot clash. */
export function roleEdits({ roles, shownRoles }: RolesDraft, user: User): { add: string[]; remove: string[] } {
  const shown = shownRoles?.split(",").filter(Boolean) ?? user.roles;
  return { add: roles.filter((role) => !shown.includes(role)), remove: shown.filter((role) => !roles.includes(role)) };
}

/** So that a change of spacing is no edit. What is not JSON stays as it was typed. */
function tidyClaims(text: string): string {
  try {
    const claims = JSON.parse(text);
    // A number that is too large would be shown again with other digits.
    return claimsProblem(claims) ? text : JSON.stringify(claims, null, 2).replace(/^\{\}$/, "");
  } catch {
    return text.trim();
  }
}
