import type { Worded } from "../../../../adapters/texts/catalogue.ts";
import type { Text } from "../../../../adapters/texts/text.ts";
import type en from "./en.ts";

type Own = Worded<typeof en>;

export function factorText({ text }: { text: Text }): Own["factors"] {
  return (text as unknown as Own).factors;
}

export function factorNotices({ text }: { text: Text }): Own["notices"] {
  return (text as unknown as Own).notices;
}
