import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import type { BreachSource } from "../password_lists/breaches.ts";
import { anyWebUrl } from "./mail_parsers.ts";
import { BadValue } from "./parsers.ts";

/** A list of plain passwords is held in memory. */
const MAX_PLAIN_BYTES = 20_000_000;
const SAMPLE_BYTES = 64 * 1024;

export function breachSource(place: string): BreachSource {
  if (/^https?:\/\//i.test(place)) return { kind: "range", place: anyWebUrl(place) };
  const { start, size } = sampleOf(place);
  if (size === 0) throw new BadValue("names an empty file");
  const lines = start.toString("latin1").replace(/^\xef\xbb\xbf/, "").toUpperCase().split("\n").slice(
    0,
    size > SAMPLE_BYTES ? -1 : undefined,
  )
    .filter((line) => line.trim() !== "");
  if (!/^[\dA-F]{40}(:|\s*$)/.test(lines[0]?.replace(/^\W+|\0/g, "") ?? "")) {
    if (size <= MAX_PLAIN_BYTES) return { kind: "plain", place };
    throw new BadValue("names a list of over 20 MB that is not SHA-1 hashes in order; give it as those");
  }
  if (lines.every((line, at) => /^[\dA-F]{40}/.test(line) && line >= (lines[at - 1] ?? ""))) {
    return { kind: "hashes", place };
  }
  throw new BadValue("names hashes that are not one on each line of ASCII, in order; use: LC_ALL=C sort");
}

function sampleOf(path: string): { start: Buffer; size: number } {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const buffer = Buffer.alloc(SAMPLE_BYTES);
    return { start: buffer.subarray(0, readSync(descriptor, buffer)), size: fstatSync(descriptor).size };
  } catch {
    throw new BadValue("must be a file that can be read, or the URL of a range service");
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
