import type { Needs } from "../../../../application/ports/ports.ts";

/** The hidden field of every form. It is random for each page that is shown, and says whose page that was. */
export const FORM_ID = "form_id";

export function newFormId({ crypto }: Needs<"crypto">, userId: string | undefined): string {
  return userId === undefined ? crypto.randomId() : `${crypto.randomId()}.${crypto.digest(userId)}`;
}

/** Whether the form was shown to someone else, who has left this browser since. */
export function isOthersForm({ crypto }: Needs<"crypto">, formId: unknown, userId: string): boolean {
  const owner = typeof formId === "string" ? formId.split(".")[1] : undefined;
  return owner !== undefined && owner !== crypto.digest(userId);
}
