import type { Worded } from "../../../../adapters/texts/catalogue.ts";
import type { Text } from "../../../../adapters/texts/text.ts";
import type en from "./en.ts";

type Own = Worded<typeof en>;

export function organizationText({ text }: { text: Text }): Own["organizations"] {
  return (text as unknown as Own).organizations;
}
