import * as z from "zod";
import type { Credential } from "../../../application/ports/authenticators.ts";
import { credential } from "../plumbing/fields.ts";

/** A passkey's answer, which the pages' script puts into a form as JSON. One that cannot be read verifies nothing. */
export const credentialField: z.ZodType<Credential | undefined, string | undefined> = z.string().optional().transform(
  (text) => {
    try {
      return text ? credential.parse(JSON.parse(text)) : undefined;
    } catch {
      return NO_CREDENTIAL;
    }
  },
);

export const NO_CREDENTIAL: Credential = { id: "", response: {} };
