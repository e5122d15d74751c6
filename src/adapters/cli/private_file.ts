import { fchmodSync, fstatSync, lstatSync, rmSync } from "node:fs";
import { takeStdout } from "./output.ts";

const OWNER_ONLY = 0o600;

export type Write = (text: string) => Promise<void>;

export function writePrivateFile<Result>(
  path: string,
  fill: (write: Write) => Promise<Result>,
  options: { replace: boolean },
): Promise<Result> {
  return makePrivateFile(path, ({ file }) => fill(writerTo(file)), options);
}

/** The file appears whole or not at all, and no other user can read it at any time. */
export async function makePrivateFile<Result>(
  path: string,
  fill: (draft: { path: string; file: Deno.FsFile }) => Promise<Result>,
  { replace }: { replace: boolean },
): Promise<Result> {
  checkTarget(path, replace);
  const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.partial`;
  using file = await Deno.open(draft, { createNew: true, write: true, mode: OWNER_ONLY }).catch((cause: unknown) => {
    throw new Error(`${path} cannot be written. Choose a directory that you can write to.`, { cause });
  });
  try {
    const result = await fill({ path: draft, file });
    await file.sync();
    // A link fails if the name was taken meanwhile. It also fails on a file system that has none.
    if (replace || !await Deno.link(draft, path).then(() => true, () => false)) {
      checkTarget(path, replace);
      await Deno.rename(draft, path);
    }
    return result;
  } finally {
    rmSync(draft, { force: true });
  }
}

function checkTarget(path: string, replace: boolean): void {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) throw new Error(`${path} is not a plain file. Name one.`);
  if (existing && !replace) throw new Error(`${path} exists. Choose another name, or add --force to replace it.`);
}

/** A file that the shell made for `> users.csv` is usually readable by all. */
export function privateStdout(): Write {
  if (fstatSync(1).isFile()) fchmodSync(1, OWNER_ONLY);
  const write = writerTo(Deno.stdout);
  return (text) => {
    if (text !== "") takeStdout();
    return write(text);
  };
}

function writerTo(target: { write(bytes: Uint8Array): Promise<number> }): Write {
  return async (text) => {
    const bytes = new TextEncoder().encode(text);
    for (let written = 0; written < bytes.length;) written += await target.write(bytes.subarray(written));
  };
}

/** A whole file, or for `-` standard input. */
export function readInput(file: string): Promise<Uint8Array> {
  return (file === "-" ? new Response(Deno.stdin.readable).bytes() : Deno.readFile(file))
    .catch((cause: unknown) => Promise.reject(new Error(`${file} cannot be read.`, { cause })));
}
