import { Buffer } from "node:buffer";
import { markedEncoding } from "../../../../adapters/encodings/decode_text.ts";
import { countLineEnds, peek } from "./chunks.ts";
import { Unreadable } from "./unreadable.ts";

const SNIFF_BYTES = 256;

/** By their first bytes, in hex. */
const NOT_TEXT: [RegExp, string][] = [
  [/^(504b0304|d0cf11e0)/, "a workbook or a zip archive; save the sheet as CSV"],
  [/^5047444d50/, "a dump in Postgres's custom format; make it plain with pg_restore -f users.sql"],
  [/^53514c69746520666f726d6174/, "a SQLite database; export its users with sqlite3 -csv -header"],
  [/^1f8b/, "compressed; unpack it first"],
  [/^(fffe0000|0000feff|..000000..000000|000000..000000..)/, "UTF-32 or not text; save it as UTF-8"],
];

/**
 * The file's text with every line ending in LF. A byte-order mark decides the encoding; else `given` does; else it is
 * UTF-8 or UTF-16. A legacy code page is never guessed, since the wrong one would change people's names.
 */
export async function* decodeFile(bytes: AsyncIterable<Uint8Array>, given?: string): AsyncGenerator<string> {
  const { head, all } = await peek(bytes, SNIFF_BYTES);
  const start = Buffer.concat(head).subarray(0, SNIFF_BYTES);
  const kind = NOT_TEXT.find(([pattern]) => pattern.test(start.toString("hex")))?.[1];
  if (kind) throw new Unreadable(1, `the file is ${kind}`);
  const marked = markedEncoding(start);
  const encoding = marked ?? given ?? unmarkedEncoding(start);
  // The strict one says that bytes are wrong, and the lenient one where.
  const [strict, lenient] = [new TextDecoder(encoding, { fatal: true }), new TextDecoder(encoding)];
  let line = 1;
  let afterCr = false;

  function decode(chunk?: Uint8Array): string {
    const options = { stream: chunk !== undefined };
    const decoded = lenient.decode(chunk, options);
    const text = (afterCr ? decoded.replace(/^\n/, "") : decoded).replace(/\r\n?/g, "\n");
    if (decoded !== "") afterCr = decoded.endsWith("\r");
    try {
      strict.decode(chunk, options);
    } catch {
      const fix = marked
        ? "The file is damaged, or joined from files in different encodings"
        : "Name its encoding: --encoding cp949 for Korean Excel, --encoding windows-1252 for Western European";
      const badLine = line + countLineEnds(text.slice(0, text.indexOf("\ufffd")));
      throw new Unreadable(badLine, `the text is not ${encoding.toUpperCase()}. ${fix}`);
    }
    line += countLineEnds(text);
    return text;
  }

  for await (const chunk of all) yield decode(chunk);
  yield decode();
}

/** In UTF-16 every other byte of ASCII is zero, and no other text has many zeros. */
function unmarkedEncoding(start: Uint8Array): string {
  const [even, odd] = [0, 1].map((parity) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length);
  if (Math.max(even, odd) <= start.length / 8) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}
