import { backup, DatabaseSync } from "node:sqlite";

/** SQLite starts a copy again after any write between two steps, so under a busy server only one step ever ends. */
const PAGES_A_STEP = 2 ** 31 - 1;

/** Copies one moment of a database that others may be writing to. It migrates nothing, and holds up no writer. */
export async function copyDatabase(sourcePath: string, targetPath: string): Promise<void> {
  {
    using source = new DatabaseSync(sourcePath);
    source.exec("pragma busy_timeout = 10000");
    // Takes the snapshot now, where a lock is waited for.
    source.exec("begin; select count(*) from sqlite_schema");
    await backup(source, targetPath, { rate: PAGES_A_STEP });
  }
  using copy = new DatabaseSync(targetPath);
  // A file in WAL mode cannot be opened on a read-only disk. Baton turns the mode on again.
  copy.exec("pragma journal_mode = delete");
  if (copy.prepare("pragma quick_check(1)").get()?.quick_check !== "ok") {
    throw new Error(`${sourcePath} is damaged, so no backup was written. Keep your earlier ones.`);
  }
}
