import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Settings } from "../settings/settings.ts";
import { sqlitePath, storePlace } from "../settings/store_place.ts";
import { copyDatabase } from "../sqlite/backup.ts";
import { hasDatabase } from "../sqlite/data_directory.ts";
import { interruption } from "./interruption.ts";
import type { Output } from "./output.ts";
import { makePrivateFile } from "./private_file.ts";

export async function runBackup(settings: Settings, path: string, { force }: { force?: boolean }): Promise<Output> {
  if (settings.databaseUrl) {
    throw new Error(
      `backup copies SQLite only, and the store is ${storePlace(settings)}. ` +
        'Use pg_dump, as under "Backup and restore" in docs/deployment.md.',
    );
  }
  const source = sqlitePath(settings.dataDir);
  const secretPath = resolve(settings.dataDir, "secret");
  if (!hasDatabase(settings.dataDir)) {
    throw new Error(`There is no store at ${source} to back up. Check the directory and BATON_DATA_DIR.`);
  }
  if (path === "-") throw new Error("A backup cannot go to standard output. Name a file.");
  if ([source, `${source}-wal`, `${source}-shm`, secretPath].some((own) => isSameFile(own, path))) {
    throw new Error(`${path} is part of the store itself. Choose another name.`);
  }
  // SQLite would apply that log to the new file.
  if (existsSync(`${path}-wal`)) {
    throw new Error(`${path}-wal exists, so a database is in use there. Choose another name.`);
  }

  using stop = interruption("Interrupted. No backup was written.");
  await makePrivateFile(path, async (draft) => {
    await copyDatabase(source, draft.path);
    stop.signal.throwIfAborted();
  }, { replace: force === true });

  const secretFile = settings.secret === undefined ? secretPath : null;
  return {
    json: { file: path, source, secretFile },
    lines: [`Backed up ${source} to ${path}.`],
    notice: `The backup does not hold the secret, and a restore needs it. Keep ${
      secretFile ?? "BATON_SECRET"
    } too, apart from it.`,
  };
}

function isSameFile(one: string, other: string): boolean {
  if (resolve(one) === resolve(other)) return true;
  if (!existsSync(one) || !existsSync(other)) return false;
  const [first, second] = [statSync(one), statSync(other)];
  return first.dev === second.dev && first.ino === second.ino;
}
