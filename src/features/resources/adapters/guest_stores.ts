import sql from "sql-template-tag";
import type { Database } from "../../../adapters/sql/database.ts";
import type { GuestStore } from "../application/ports.ts";
import type { Guest } from "../domain/guest.ts";

type Stay = Parameters<GuestStore["put"]>[1];

export function sqlGuestStore(database: Database): GuestStore {
  return {
    async put({ id, ...terms }, { isUsed, expiresAt }) {
      await database.write(
        sql`insert into baton_guest_apps as g (id, terms, is_used, expires_at)
          values (${id}, ${JSON.stringify(terms)}, ${Number(isUsed)}, ${expiresAt})
          on conflict (id) do update set terms = excluded.terms,
            is_used = case when g.is_used = 1 then 1 else excluded.is_used end,
            expires_at = case when g.expires_at > excluded.expires_at then g.expires_at else excluded.expires_at end`,
      );
    },
    async find(id) {
      const [row] = await database.read<{ terms: string }>(sql`select terms from baton_guest_apps where id = ${id}`);
      return row ? { ...JSON.parse(row.terms), id } : null;
    },
    async sweep({ now, maxUnused }) {
      await database.write(sql`delete from baton_guest_apps where is_used in (0, 1) and expires_at <= ${now}`);
      await database.write(
        sql`delete from baton_guest_apps where is_used = 0 and id in
          (select id from baton_guest_apps where is_used = 0 order by expires_at desc limit 20000 offset ${maxUnused})`,
      );
    },
  };
}

export function memoryGuestStore(): GuestStore {
  const byId = new Map<string, Stay & { guest: Guest }>();
  return {
    put(guest, { isUsed, expiresAt }) {
      const old = byId.get(guest.id);
      byId.set(guest.id, {
        guest,
        isUsed: isUsed || old?.isUsed === true,
        expiresAt: Math.max(expiresAt, old?.expiresAt ?? 0),
      });
      return Promise.resolve();
    },
    find: (id) => Promise.resolve(byId.get(id)?.guest ?? null),
    sweep({ now, maxUnused }) {
      const all = [...byId.values()].sort((a, b) => b.expiresAt - a.expiresAt);
      const gone = [
        ...all.filter(({ expiresAt }) => expiresAt <= now),
        ...all.filter(({ isUsed }) => !isUsed).slice(maxUnused),
      ];
      return Promise.resolve(gone.forEach(({ guest }) => byId.delete(guest.id)));
    },
  };
}
