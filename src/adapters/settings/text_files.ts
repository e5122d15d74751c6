import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Language } from "../../domain/language.ts";
import { escapeControls } from "../../domain/text.ts";
import { decodeText } from "../encodings/decode_text.ts";
import { BadValue } from "./parsers.ts";

/** The messages in each `<language>.json` of a folder, by key. Whether those are keys is known only once the texts are loaded. */
export function textFiles(folder: string): Map<Language, Map<string, string>> {
  const names = attempt(() => readdirSync(folder), "must name a folder that can be read")
    .filter((name) => /^[^.].*\.json$/i.test(name)).sort();
  if (names.length === 0) throw new BadValue("names a folder with no file such as de.json");
  const files = new Map(names.map((name) => [languageNamed(name), messagesIn(folder, name)]));
  if (files.size < names.length) throw new BadValue("has two files for one language");
  return files;
}

function languageNamed(name: string): Language {
  const tag = name.slice(0, -5).replaceAll("_", "-");
  const fault = `has the file ${name}, whose name is not that of a language, such as de.json or pt-BR.json`;
  if (!/^[a-z]{2,3}(-|$)/i.test(tag)) throw new BadValue(fault);
  return attempt(() => Intl.getCanonicalLocales(tag)[0], fault);
}

/** Groups may be nested, or joined to their keys by dots. */
function messagesIn(folder: string, name: string): Map<string, string> {
  const text = decodeText(attempt(() => readFileSync(join(folder, name)), `has a file ${name} that cannot be read`));
  if (text === null) throw new BadValue(`has a file ${name} that is not UTF-8 text`);
  function entries(group: unknown, path: string[]): [string, string][] {
    const key = escapeControls(path.join("."));
    if (typeof group === "object" && group !== null && !Array.isArray(group)) {
      return Object.entries(group).filter(([member]) => member !== "$comment").flatMap(([member, value]) =>
        entries(value, [...path, member])
      );
    }
    if (key === "") throw new BadValue(`has a file ${name} that is not a JSON object`);
    if (typeof group !== "string" || /^\s*$|\p{Cc}/u.test(group)) {
      throw new BadValue(`has a fault in ${name}: ${key} must be one line of text`);
    }
    return [[key, group]];
  }
  try {
    return new Map(entries(JSON.parse(text), []));
  } catch (error) {
    throw error instanceof SyntaxError
      ? new BadValue(`has a file ${name} that is not JSON (${escapeControls(error.message)})`)
      : error;
  }
}

function attempt<Value>(work: () => Value, fault: string): Value {
  try {
    return work();
  } catch {
    throw new BadValue(fault);
  }
}
