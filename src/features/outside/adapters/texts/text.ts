import type { Worded } from "../../../../adapters/texts/catalogue.ts";
import type { Text } from "../../../../adapters/texts/text.ts";
import type en from "./en.ts";

type Own = Worded<typeof en>;

export function outsideText({ text }: { text: Text }): Own["outside"] {
  return (text as unknown as Own).outside;
}
