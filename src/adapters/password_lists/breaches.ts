import { Buffer } from "node:buffer";
import { hash } from "node:crypto";
import { open, readFile } from "node:fs/promises";
import type { Breaches } from "../../application/ports/passwords.ts";
import { unavailable } from "../../domain/errors.ts";
import { decodeText } from "../encodings/decode_text.ts";
import { describeError } from "../log/logger.ts";
import { STORE_DEADLINE_MS } from "../time/deadline.ts";
import { untilSuccess } from "../time/until_success.ts";

/** A range service such as Pwned Passwords, or a file of its hashes or of plain passwords. */
export type BreachSource = { kind: "range" | "hashes" | "plain"; place: string };

/** Far more than a line of a file of hashes. */
const WINDOW_BYTES = 256;

export function createBreaches(source: BreachSource | undefined, send: typeof fetch = fetch): Breaches {
  if (!source) return { has: () => Promise.resolve(false) };
  const { kind, place } = source;
  const plain = untilSuccess(async () => {
    const bytes = await readFile(place);
    // Such lists are joined from leaks in any encoding.
    return new Set((decodeText(bytes) ?? bytes.toString()).normalize("NFC").split(/\r\n?|\n/));
  });
  async function has(password: string): Promise<boolean> {
    if (kind === "plain") return (await plain()).has(password);
    const sha1 = hash("sha1", password).toUpperCase();
    return await (kind === "range" ? isInRange(sha1, { url: place, send }) : isInFile(sha1, place));
  }
  return {
    has: (password) =>
      has(password.normalize("NFC")).catch((error: Error) => {
        // A failed fetch names its URL, which ends in the start of the hash.
        throw unavailable(
          "The check for breached passwords",
          new Error(describeError(error).replace(/https?:\/\/[^\s)]+/g, "the service")),
        );
      }),
  };
}

/** The service learns five hex digits, which a million other passwords share. It pads its reply with counts of 0. */
async function isInRange(sha1: string, { url, send }: { url: string; send: typeof fetch }): Promise<boolean> {
  const init = {
    headers: { "Add-Padding": "true" },
    redirect: "error",
    signal: AbortSignal.timeout(STORE_DEADLINE_MS),
  } as const;
  const response = await send(url.replace(/\/?(?=\?|$)/, `/${sha1.slice(0, 5)}`), init);
  const text = await response.text();
  if (!response.ok || !/^(\s*$|[\dA-F]{35}:)/i.test(text)) {
    throw new Error(`the service answered ${response.status}, and no range`);
  }
  return new RegExp(`^${sha1.slice(5)}:0*[1-9]`, "im").test(text);
}

/** A binary search, since the whole of Pwned Passwords is tens of gigabytes. */
async function isInFile(sha1: string, path: string): Promise<boolean> {
  const file = await open(path);
  try {
    const read = async (at: number, length: number): Promise<string> => {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(length), 0, length, at);
      return buffer.toString("latin1", 0, bytesRead).toUpperCase();
    };
    let [low, high] = [0, (await file.stat()).size];
    while (high - low > WINDOW_BYTES) {
      const middle = Math.floor((low + high) / 2);
      const next = /\n([\dA-F]{40})/.exec(await read(middle, WINDOW_BYTES))?.[1];
      if (next !== undefined && next <= sha1) low = middle;
      else high = middle;
    }
    return (await read(low, 2 * WINDOW_BYTES)).includes(sha1);
  } finally {
    await file.close();
  }
}
