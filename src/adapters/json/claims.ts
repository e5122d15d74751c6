import type { Claims } from "../../domain/accounts/profile.ts";
import { invalidRequest } from "../../domain/errors.ts";

/** Claims as they are typed into a form or a command. Nothing means none. */
export function parseClaims(text: string): Claims {
  try {
    return JSON.parse(text.trim() || "{}");
  } catch {
    throw invalidRequest([{ field: "claims", message: 'must be JSON, such as {"tenant": "acme"}' }]);
  }
}
