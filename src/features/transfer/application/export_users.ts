import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { TransferAuditType } from "../domain/audit_types.ts";

const PAGE_SIZE = 1000;

/** Hands every user to `write`, a page at a time in the order of their ids, and gives their number. */
export async function exportUsers(
  ports: Needs<"users"> & AuditPorts,
  write: (users: readonly User[]) => Promise<void>,
  caller: Caller,
): Promise<number> {
  let count = 0;
  let cursor: string | null = "";
  try {
    while (cursor !== null) {
      const users: User[] = await ports.users.listById({ after: cursor, limit: PAGE_SIZE });
      count += users.length;
      await write(users);
      cursor = users.length === PAGE_SIZE ? users[PAGE_SIZE - 1].id : null;
    }
  } finally {
    // Hashes have left the store even if the export broke off.
    const detail = cursor === null ? `${count} exported` : `broke off after at most ${count}`;
    if (cursor === null || count > 0) await recordAudit<TransferAuditType>(ports, "users_exported", { caller, detail });
  }
  return count;
}
