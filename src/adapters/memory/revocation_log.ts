import type { RevocationLog, RevocationPage } from "../../application/ports/revocation_log.ts";
import type { Revocation } from "../../domain/sessions/revocation.ts";

const PAGE_SIZE = 1000;

export class MemoryRevocationLog implements RevocationLog {
  #rows: { position: number; entry: Revocation }[] = [];
  #end = 0;

  append(entries: readonly Revocation[]): Promise<void> {
    for (const entry of entries) this.#rows.push({ position: ++this.#end, entry });
    return Promise.resolve();
  }

  read(cursor: string | null): Promise<RevocationPage> {
    const after = Number(cursor) <= this.#end ? Number(cursor) : 0;
    const rows = this.#rows.filter(({ position }) => position > after).slice(0, PAGE_SIZE);
    return Promise.resolve({
      entries: rows.map(({ entry }) => entry),
      cursor: String(rows.at(-1)?.position ?? after),
      more: rows.length === PAGE_SIZE,
    });
  }

  sweep(now: number): void {
    this.#rows = this.#rows.filter(({ entry }) => entry.until > now);
  }
}
