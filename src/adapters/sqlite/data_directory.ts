import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { SetupError } from "../../domain/errors.ts";
import { decodeText } from "../encodings/decode_text.ts";
import { sqlitePath } from "../settings/store_place.ts";

const OWNER_ONLY = 0o600;

export interface DataDirectory {
  databasePath: string;
  secret: string;
  isNew: boolean;
}

/** Makes the directory, the database file and, unless one is given, the secret, all readable by the owner alone. */
export function prepareDataDirectory(directory: string, givenSecret: string | undefined): DataDirectory {
  const databasePath = sqlitePath(directory);
  try {
    fs.mkdirSync(directory, { recursive: true, mode: 0o700 });
    const isNew = !fs.existsSync(databasePath);
    const secret = givenSecret ?? generatedSecret(resolve(directory), { isNew });
    // SQLite would make it world-readable, and gives its -wal and -shm files the same mode as this one. An existing
    // file is left unopened: closing any descriptor drops the locks that this process holds on it.
    if (isNew) fs.closeSync(fs.openSync(databasePath, "a", OWNER_ONLY));
    return { databasePath, secret, isNew };
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw unusable(directory, error);
  }
}

/** Makes nothing. A directory that this user may not look into is an error, not an empty one. */
export function hasDatabase(directory: string): boolean {
  try {
    return fs.statSync(sqlitePath(directory), { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw unusable(directory, error);
  }
}

function unusable(directory: string, cause: unknown): SetupError {
  const message = `BATON_DATA_DIR: cannot use ${resolve(directory)}. Choose a directory that you can write to.`;
  return new SetupError(message, { cause });
}

function generatedSecret(directory: string, { isNew }: { isNew: boolean }): string {
  const path = join(directory, "secret");
  if (!fs.existsSync(path)) {
    if (!isNew) {
      throw new SetupError(
        `BATON_SECRET is not set and ${path} is missing, but the database beside it needs its secret; ` +
          "nothing was changed. Restore the file or set BATON_SECRET. If it is lost, set a new one and run: baton key reset",
      );
    }
    writeOnce(path, `${randomBytes(32).toString("base64url")}\n`);
  }
  const secret = decodeText(fs.readFileSync(path))?.trim() ?? "";
  if (secret.length < 32) throw new SetupError(`${path} does not hold a secret. Restore it, or set BATON_SECRET.`);
  return secret;
}

/** The file appears whole or not at all, and of two processes that start at once the first one's stays. */
function writeOnce(path: string, text: string): void {
  const draft = `${path}.${crypto.randomUUID()}`;
  const descriptor = fs.openSync(draft, "wx", OWNER_ONLY);
  try {
    fs.writeSync(descriptor, text);
    fs.fsyncSync(descriptor);
    fs.linkSync(draft, path);
  } catch (error) {
    if (!fs.existsSync(path)) throw error;
  } finally {
    fs.closeSync(descriptor);
    fs.rmSync(draft);
  }
}
