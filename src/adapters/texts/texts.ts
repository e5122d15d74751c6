import { SetupError } from "../../domain/errors.ts";
import { untilSuccess } from "../time/until_success.ts";
import { BUILT_IN, type BuiltIn, type Catalogues, flatten } from "./catalogue.ts";
import type { Phrasebook, PhrasebookParts } from "./phrasebook.ts";

const CORE: Catalogues = { en: () => import("./en.ts"), ko: () => import("./ko.ts") };

/** Gives the texts, which it loads with their library when it is first called. Fails if the operator's have a fault. */
export type Texts = () => Promise<Phrasebook>;

export function createTexts(
  features: readonly Catalogues[],
  { texts: given = new Map(), productName: product, loginBy }: {
    texts?: PhrasebookParts["given"];
    productName: string;
    loginBy: string;
  },
): Texts {
  async function messagesIn(language: BuiltIn): Promise<[BuiltIn, Map<string, string>]> {
    const modules = await Promise.all([CORE, ...features].map((catalogues) => catalogues[language]()));
    return [language, new Map(modules.flatMap((module) => flatten(module.default)))];
  }
  return untilSuccess(async () => {
    const [{ Phrasebook }, ...builtIn] = await Promise.all([import("./phrasebook.ts"), ...BUILT_IN.map(messagesIn)]);
    const phrasebook = new Phrasebook({ builtIn: new Map(builtIn), given, product, isByEmail: loginBy === "email" });
    const faults = phrasebook.faults();
    if (faults.length > 0) throw new SetupError(faults.join("\n"));
    return phrasebook;
  });
}
