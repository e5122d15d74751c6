/** The encoding that a byte-order mark declares. Windows tools write one unasked. */
export function markedEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
}

const UTF8 = new TextDecoder("utf-8", { fatal: true });

/**
 * By the byte-order mark; else as UTF-8, since some clients label UTF-8 as ISO-8859-1; else by `charset`. Null if the
 * bytes fit none of them: a replacement character would make different passwords equal.
 */
export function decodeText(bytes: Uint8Array, charset?: string): string | null {
  const marked = markedEncoding(bytes);
  for (const encoding of marked ? [marked] : ["utf-8", charset]) {
    try {
      return (encoding === "utf-8" ? UTF8 : new TextDecoder(encoding, { fatal: true })).decode(bytes);
    } catch {
      continue;
    }
  }
  return null;
}
