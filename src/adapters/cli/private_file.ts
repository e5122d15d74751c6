import { fchmodSync, fstatSync, lstatSync } from "node:fs";

const OWNER_ONLY = 0o600;

export type Write = (text: string) => Promise<void>;

/** The file appears whole or not at all, and no other user can read it at any time. */
export async function writePrivateFile<Result>(
  path: string,
  fill: (write: Write) => Promise<Result>,
  { replace }: { replace: boolean },
): Promise<Result> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new Error(`${path} is not a plain file. Name one, or - for a pipe.`);
  if (existing && !replace) throw new Error(`${path} exists. Choose another name, or add --force to replace it.`);
  const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.partial`;
  using file = await Deno.open(draft, { createNew: true, write: true, mode: OWNER_ONLY }).catch((cause: unknown) => {
    throw new Error(`${path} cannot be written. Choose a directory that you can write to.`, { cause });
  });
  try {
    const result = await fill(writerTo(file));
    await file.sync();
    await Deno.rename(draft, path);
    return result;
  } catch (error) {
    await Deno.remove(draft);
    throw error;
  }
}

/** A file that the shell made for `> users.csv` is usually readable by all. */
export function privateStdout(): Write {
  if (fstatSync(1).isFile()) fchmodSync(1, OWNER_ONLY);
  return writerTo(Deno.stdout);
}

function writerTo(target: { write(bytes: Uint8Array): Promise<number> }): Write {
  return async (text) => {
    const bytes = new TextEncoder().encode(text);
    for (let written = 0; written < bytes.length;) written += await target.write(bytes.subarray(written));
  };
}
