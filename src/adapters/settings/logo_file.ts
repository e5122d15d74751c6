import { readFileSync, statSync } from "node:fs";
import { BadValue } from "./parsers.ts";

const MAX_BYTES = 1024 * 1024;

/** By their first bytes, read as Latin-1. */
const TYPES: [RegExp, string][] = [
  [/^\x89PNG/, "image/png"],
  [/^\xff\xd8\xff/, "image/jpeg"],
  [/^GIF8/, "image/gif"],
  [/^RIFF.{4}WEBP/s, "image/webp"],
  [/^(\xef\xbb\xbf)?\s*(<[?!][^]*)?<svg[\s>]/, "image/svg+xml"],
];

export interface Logo {
  mediaType: string;
  content: Uint8Array<ArrayBuffer>;
}

export function logoFile(path: string): Logo {
  let content;
  try {
    content = statSync(path).size <= MAX_BYTES ? readFileSync(path) : undefined;
  } catch {
    throw new BadValue("must name a file that can be read");
  }
  const start = content?.toString("latin1", 0, 2000) ?? "";
  const mediaType = TYPES.find(([pattern]) => pattern.test(start))?.[1];
  if (content && mediaType) return { mediaType, content };
  throw new BadValue("must name a PNG, JPEG, GIF, WebP or SVG image of at most 1 MB");
}
