import type { Needs } from "../../../application/ports/ports.ts";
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

/** The latest mails to a user that have not arrived. */
export async function failedMail({ outbox, crypto }: Needs<"outbox" | "crypto">, user: User): Promise<FailedMail[]> {
  return (await outbox.failedFor(user.id, 5)).map(({ sealedPayload, createdAt: at, lastError, dueAt }) => {
    const { type = "", to }: Partial<QueuedMail> = JSON.parse(crypto.unseal(sealedPayload) ?? "{}");
    return { type, to, at, reason: lastError ?? "", isGivenUp: dueAt === null };
  });
}
