import type { AuditLog, AuditQuery, DailyCount } from "../../application/ports/audit_log.ts";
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

  list(query: AuditQuery): Promise<AuditRecord[]> {
    const { usernameKey: key, userId, actors, type, from = 0, to = Infinity, before = Infinity, limit } = query;
    const matching = this.#records.filter((record) =>
      record.id < before && record.at >= from && record.at <= to && (type ?? record.type) === record.type &&
      (userId ?? record.userId) === record.userId &&
      (!actors || actors.includes(record.actorId ?? record.actor ?? "")) &&
      (key === undefined || (record.username !== null && usernameKey(record.username) === key))
    );
    return Promise.resolve(matching.reverse().slice(0, limit));
  }

  countByDay(from: number): Promise<DailyCount[]> {
    const counts = new Map<string, DailyCount>();
    for (const { at, type } of this.#records) {
      if (at < from || (type !== "login" && type !== "login_failed" && type !== "token_reused")) continue;
      const day = Math.floor(at / 86_400_000);
      counts.set(day + type, { day, type, count: (counts.get(day + type)?.count ?? 0) + 1 });
    }
    return Promise.resolve([...counts.values()]);
  }

  sweep(before: number): void {
    this.#records = this.#records.filter(({ at }) => at >= before);
  }
}
