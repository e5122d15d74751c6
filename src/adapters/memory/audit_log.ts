import type { AuditLog, AuditQuery } from "../../application/ports/audit_log.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { AuditEvent, AuditRecord } from "../../domain/audit/event.ts";

export class MemoryAuditLog implements AuditLog {
  #records: AuditRecord[] = [];
  #lastId = 0;

  append(event: AuditEvent, { isRepeat = false } = {}): Promise<void> {
    const fields = ["at", "type", "userId", "sessionId", "detail"] as const;
    const isThere = isRepeat && this.#records.some((record) => fields.every((field) => record[field] === event[field]));
    if (!isThere) this.#records.push({ id: ++this.#lastId, ...event });
    return Promise.resolve();
  }

  list({ usernameKey: key, type, before = Infinity, limit }: AuditQuery): Promise<AuditRecord[]> {
    const matching = this.#records.filter((record) =>
      record.id < before && (type === undefined || record.type === type) &&
      (key === undefined || (record.username !== null && usernameKey(record.username) === key))
    );
    return Promise.resolve(matching.reverse().slice(0, limit));
  }

  sweep(before: number): void {
    this.#records = this.#records.filter(({ at }) => at >= before);
  }
}
