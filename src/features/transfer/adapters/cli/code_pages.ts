/** Windows's names for the code pages that the Encoding Standard knows by others. */
const CODE_PAGES: Record<string, string> = { 932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5" };

/** The name that `TextDecoder` takes, if it has the encoding. */
export function encodingNamed(label: string): string | undefined {
  const page = /^(?:cp|ms|windows)-?(\d+)$/i.exec(label)?.[1] ?? "";
  try {
    return new TextDecoder(CODE_PAGES[page] ?? label).encoding;
  } catch {
    return undefined;
  }
}
