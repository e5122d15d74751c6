import type { Worded } from "../../../../adapters/texts/catalogue.ts";
import type { Text } from "../../../../adapters/texts/text.ts";
import type en from "./en.ts";

type Own = Worded<typeof en>;

export function appText({ text }: { text: Text }): Own["apps"] {
  return (text as unknown as Own).apps;
}
