import { redirect } from "../../../../adapters/http/pages/shell/html.ts";
import { type FormErrors, formErrors } from "../../../../adapters/http/pages/shell/problems.ts";
import type { Visit } from "../../../../adapters/http/pages/shell/visit.ts";
import { userWithEmail } from "../../../../application/accounts/find_user.ts";
import { findUser } from "../../../../application/accounts/manage_users.ts";
import type { Needs } from "../../../../application/ports/ports.ts";
import type { User } from "../../../../domain/accounts/user.ts";
import { BatonError, hasCode, invalidRequest } from "../../../../domain/errors.ts";
import { IS_MEMBER, TOO_MANY } from "../../application/invite.ts";
import { NoSuchOrganization } from "../../domain/organization.ts";
import { organizationText } from "../texts/text.ts";
import { NoMoreMail } from "../../../../application/accounts/address_links.ts";
import { spellWait } from "../../../../adapters/texts/text.ts";

/** Words the refusals of an organisation's forms. */
export function organizationErrors(error: BatonError, visit: Visit): FormErrors {
  const { problems } = organizationText(visit);
  const { name, email, roles, owner, user } = error.fields;
  if (error.code === "last_owner") return { form: problems.lastOwner };
  if (error instanceof NoMoreMail) {
    return { email: problems.tooOften({ wait: spellWait(visit.text, (error.retryAfterSeconds ?? 0) * 1000) }) };
  }
  if (name) return { name: problems.badName };
  if (roles) return { roles: problems.badRoles };
  if (owner ?? user) return { [owner ? "owner" : "user"]: problems.noUser };
  if (email === IS_MEMBER || email === TOO_MANY) {
    return { email: email === IS_MEMBER ? problems.isMember : problems.tooMany };
  }
  return formErrors(error, visit);
}

/** For a button that was shown before someone else changed something. It leads back to a page that says so. */
export function unlessOvertaken<Result>(visit: Visit, path: string, work: Promise<Result>): Promise<Result | Response> {
  return work.catch((error: unknown) => {
    if (error instanceof NoSuchOrganization) {
      return redirect(visit.link(path.replace(/\/[^/]*$/, ""), { notice: "not_in_organization" }));
    }
    const notice = hasCode(error, "forbidden")
      ? "not_permitted"
      : hasCode(error, "not_found")
      ? "not_there"
      : undefined;
    return notice ? redirect(visit.link(path, { notice })) : Promise.reject(error);
  });
}

/** The user whom an admin has typed into this field. */
export async function typedUser(ports: Needs<"users" | "policy">, field: string, typed: string): Promise<User> {
  return await userWithEmail(ports, typed.trim()) ?? await findUser(ports, typed.trim()) ??
    Promise.reject(invalidRequest([{ field, message: "is no user" }]));
}
