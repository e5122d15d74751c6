import { resolve } from "node:path";
import type { Settings } from "./settings.ts";

/** Strict, so that no part of a password with an unescaped / or ? can pass for the host. */
const HOSTS_AND_DATABASE = /^\w+:\/\/(?:[^/?#]*@)?([\w.:,%[\]-]+(?:\/[\w.%-]*)?)(?:\?[^@]*)?$/;

export function sqlitePath(dataDir: string): string {
  return resolve(dataDir, "baton.db");
}

/** Where the users are kept, for people, and without credentials. */
export function storePlace({ databaseUrl, dataDir }: Pick<Settings, "databaseUrl" | "dataDir">): string {
  if (!databaseUrl) return `SQLite (${sqlitePath(dataDir)})`;
  return `Postgres (${HOSTS_AND_DATABASE.exec(databaseUrl)?.[1] ?? "at DATABASE_URL"})`;
}
