import type { Worded } from "../../../../adapters/texts/catalogue.ts";
import type { Text } from "../../../../adapters/texts/text.ts";
import type en from "./en.ts";

type Own = Worded<typeof en>;

export function deviceText({ text }: { text: Text }): Own["deviceLogin"] {
  return (text as unknown as Own).deviceLogin;
}
