import { usersById } from "../../../application/accounts/users_by_id.ts";
import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import type { User } from "../../../domain/accounts/user.ts";
import type { Caller } from "../../../domain/caller.ts";
import type { TransferAuditType } from "../domain/audit_types.ts";

const PAGE_SIZE = 1000;

/** Keeps users outside memory. */
export interface NameSorter {
  add(users: readonly User[]): void;
  /** In the order of `usernameKey`. */
  pages(size: number): Iterable<User[]>;
}

/**
 * Hands every user to `write`, a page at a time in the order of their names, and gives their number. They are read by id,
 * so that a rename meanwhile can neither hide nor repeat one.
 */
export async function exportUsers(
  ports: Needs<"users"> & AuditPorts & { sorter: NameSorter },
  write: (users: readonly User[]) => Promise<void>,
  caller: Caller,
): Promise<number> {
  for await (const users of usersById(ports, { limit: PAGE_SIZE })) ports.sorter.add(users);
  let count = 0;
  let isWhole = false;
  try {
    for (const users of ports.sorter.pages(PAGE_SIZE)) {
      count += users.length;
      await write(users);
    }
    isWhole = true;
  } finally {
    // Hashes have left the store even if the export broke off.
    const detail = isWhole ? `${count} exported` : `broke off after at most ${count}`;
    if (isWhole || count > 0) await recordAudit<TransferAuditType>(ports, "users_exported", { caller, detail });
  }
  return count;
}
