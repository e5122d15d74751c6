import { Unreadable } from "./unreadable.ts";

/** By how they begin, once comments and empty lines are passed over. */
const TEXT_FORMATS: [RegExp, string][] = [
  [/^<(!doctype html|html)/i, "HTML"],
  [/^<[?!a-z]/i, "XML"],
  [/^(version: 1\n+)?dn::? /, "LDIF"],
  [/^\[\[?[a-z_][\w. "-]*\]\]?\n+[\w.-]+ ?=/i, "TOML or INI"],
  [
    /^(%YAML|---(\n| #)|- +["']?[\w.@-]+["']?:(\n| )|["']?[\w.@-]+["']?:( [^\n]*)?\n+( +\S|- |["']?[\w.@-]+["']?:(\n| ))|users:( *\S|\s*$))/,
    "YAML",
  ],
];

/** The name of a format that is no table and no JSON, if the file begins like one. */
export function otherFormat(head: string): string | undefined {
  const start = head.split("\n").map((line) => line.trimEnd()).filter((line) => !/^\s*(#|$)/.test(line)).slice(0, 5)
    .join("\n");
  return TEXT_FORMATS.find(([pattern]) => pattern.test(`${start.slice(0, 4000)}\n`))?.[1];
}

/** YAML with a map of users at the top. */
export function isAuthelia(head: string): boolean {
  return otherFormat(head) === "YAML" && /^["']?users["']?:( *[{&]|.*\n( *(#.*)?\n)* +[^\n,;\t]*:)/m.test(head);
}

export function notRead(format: string): Unreadable {
  const but = format === "YAML" ? ", except for Authelia's file of users" : "";
  return new Unreadable(1, `the file is ${format}, which is not read${but}; convert it to CSV or JSON`);
}
