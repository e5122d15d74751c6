const UTF8 = new TextEncoder();
/** Normalising sorts each run of marks, in quadratic time. The two half-width kana signs become marks on the way. */
const MARKS = /[\p{M}\uff9e\uff9f]+/gu;
const MAX_MARKS_IN_A_ROW = 512;

export function byteLength(text: string): number {
  return UTF8.encode(text).length;
}

export function codePointLength(text: string): number {
  return [...text].length;
}

/** NUL ends a C string and a lone surrogate becomes U+FFFD, so either would make two texts equal. */
export function textProblem(text: string): string | undefined {
  if (text.includes("\0")) return "must not contain NUL";
  if (/\p{Surrogate}/u.test(text)) return "must be valid Unicode (it has a lone surrogate)";
  if (text.length > MAX_MARKS_IN_A_ROW && text.match(MARKS)?.some((run) => run.length > MAX_MARKS_IN_A_ROW)) {
    return `must not have more than ${MAX_MARKS_IN_A_ROW} combining marks in a row`;
  }
}

/** Spells out the characters that could move a terminal's cursor, end a log line or reorder what is shown. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
