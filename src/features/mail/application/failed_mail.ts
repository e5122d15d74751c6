import { unverifiedAddress } from "../../../application/accounts/address_links.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { isSameEmail } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { QueuedMail } from "../domain/queued_mail.ts";

export interface FailedMail {
  type: string;
  /** Unknown for a reset that was asked for by name. */
  to: string | undefined;
  at: number;
  reason: string;
  isGivenUp: boolean;
}

/** The latest mails to a user that have not arrived, unless a later one has made up for that. */
export async function failedMail(
  { outbox, crypto, audit }: Needs<"outbox" | "crypto" | "audit">,
  user: User,
): Promise<FailedMail[]> {
  const failures = (await outbox.failedFor(user.id, 5)).map(({ sealedPayload, createdAt: at, lastError, dueAt }) => {
    const { type = "", to }: Partial<QueuedMail> = JSON.parse(crypto.unseal(sealedPayload) ?? "{}");
    return { type, to, at, reason: lastError ?? "", isGivenUp: dueAt === null };
  });
  if (failures.length === 0) return failures;
  const [sent] = await audit.list({ userId: user.id, type: "password_reset_issued", limit: 1 });
  return failures.filter(({ type, to = null, at, isGivenUp }) =>
    !isGivenUp ||
    (type === "verify"
      ? isSameEmail(unverifiedAddress(user), to)
      : !/invite|reset|claim/.test(type) || !(sent?.at > at))
  );
}
