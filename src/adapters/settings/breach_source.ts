import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { BreachSource } from "../password_lists/breaches.ts";
import { anyWebUrl } from "./mail_parsers.ts";
import { BadValue } from "./parsers.ts";

/** A list of plain passwords is held in memory. */
const MAX_PLAIN_BYTES = 20_000_000;
const SAMPLES = 64;
const SAMPLE_BYTES = 4096;

/** A file that is taken for what it is not would let every password through, so it is sampled from end to end. */
export function breachSource(place: string): BreachSource {
  if (/^https?:\/\//i.test(place)) return { kind: "range", place: anyWebUrl(place) };
  const { lines, size } = sampleOf(place);
  if (lines.length === 0) throw new BadValue("names an empty file");
  if (lines[0].startsWith("\x1f\x8b") || lines[0].startsWith("PK\x03") || lines[0].startsWith("7Z\xbc")) {
    throw new BadValue("names a compressed file; unpack it");
  }
  const hashes = lines.filter((line) => /^\W*[\dA-F]{32}/.test(line.replaceAll("\0", "")));
  if (hashes.length <= lines.length / 2 && size <= MAX_PLAIN_BYTES) return { kind: "plain", place };
  if (lines.every((line, at) => /^[\dA-F]{40}\b/.test(line) && line >= (lines[at - 1] ?? ""))) {
    return { kind: "hashes", place };
  }
  throw new BadValue(
    "names a file that is neither up to 20 MB of passwords, nor only SHA-1 hashes in order (use LC_ALL=C sort), one on each line of ASCII",
  );
}

/** Whole lines, in upper case. */
function sampleOf(path: string): { lines: string[]; size: number } {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const { size } = fstatSync(descriptor);
    const lines: string[] = [];
    for (let at = 0; at < size; at += Math.max(SAMPLE_BYTES, Math.ceil(size / SAMPLES))) {
      const buffer = Buffer.alloc(SAMPLE_BYTES);
      const text = buffer.toString("latin1", 0, readSync(descriptor, buffer, 0, SAMPLE_BYTES, at)).replace(
        /^\xef\xbb\xbf/,
        "",
      );
      lines.push(...text.toUpperCase().split("\n").slice(at > 0 ? 1 : 0, at + SAMPLE_BYTES < size ? -1 : undefined));
    }
    return { lines: lines.filter((line) => line.trim() !== ""), size };
  } catch {
    throw new BadValue("must be a file that can be read, or the URL of a range service");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
