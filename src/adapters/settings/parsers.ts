import ipaddr from "ipaddr.js";
import { DEFAULT_ROLE, rolesProblem } from "../../domain/accounts/authorization.ts";
import { toMilliseconds } from "../../domain/duration.ts";
import type { Language } from "../../domain/language.ts";
import type { RoleTable } from "../../domain/policy.ts";

/** Its message follows the setting's name. It never repeats the value, which may be a secret. */
export class BadValue extends Error {}

export type Parser<Value> = (text: string) => Value;

export type AddressRange = [ipaddr.IPv4 | ipaddr.IPv6, number] | "unix";

const ROLE_TABLE = 'a JSON object of role to permissions, such as {"admin":["*"],"user":[]}';

export function integer(min: number, max: number): Parser<number> {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new BadValue(`must be a whole number from ${min} to ${max}`);
  };
}

/** Gives milliseconds. */
export function duration(min: string, max = "3650d"): Parser<number> {
  return (text) => {
    const milliseconds = toMilliseconds(text);
    if (milliseconds >= toMilliseconds(min) && milliseconds <= toMilliseconds(max)) return milliseconds;
    throw new BadValue(`must be a duration from ${min} to ${max}, written like 900 (seconds), 15m, 12h or 30d`);
  };
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): Parser<Choice> {
  return (text) => {
    const choice = choices.find((candidate) => candidate.toLowerCase() === text.toLowerCase());
    if (choice) return choice;
    throw new BadValue(`must be ${choices.slice(0, -1).join(", ")} or ${choices.at(-1)}`);
  };
}

export function matching(pattern: RegExp, expected: string): Parser<string> {
  return (text) => {
    if (pattern.test(text)) return text;
    throw new BadValue(`must be ${expected}`);
  };
}

export function listOf<Item>(parse: Parser<Item>): Parser<Item[]> {
  return (text) => text.split(/[\s,]+/).filter(Boolean).map(parse);
}

export function publicUrl(text: string): string {
  const url = webUrl(text);
  if (url && url.href.length <= 200) return url.href.replace(/\/+$/, "");
  throw new BadValue("must be the public http or https URL, such as https://login.example.com, with no query");
}

export function origin(text: string): string {
  const url = webUrl(text);
  if (url?.pathname === "/" && !text.includes("*")) return url.origin;
  throw new BadValue("must list origins such as https://app.example.com, with no path and no wildcard");
}

function webUrl(text: string): URL | null {
  if (!/^https?:\/\/[^?#@]+$/i.test(text) || !URL.canParse(text)) return null;
  return new URL(text);
}

export function addressRange(text: string): AddressRange {
  if (text === "unix") return text;
  const [address] = text.split("/");
  // The library also reads "10" and "0x7f.1" as addresses, which here would be typos.
  if (ipaddr.IPv4.isValidFourPartDecimal(address) || ipaddr.IPv6.isValid(address)) {
    if (ipaddr.isValidCIDR(text)) return ipaddr.parseCIDR(text);
    const single = ipaddr.process(address);
    if (address === text) return [single, single.kind() === "ipv4" ? 32 : 128];
  }
  throw new BadValue("must list addresses or ranges, such as 127.0.0.1,10.0.0.0/8");
}

/** Every user starts with the default role, so it is there even if it is not named. */
export function roleTable(text: string): RoleTable {
  const table = new Map(namedRoles(text));
  return table.has(DEFAULT_ROLE) ? table : table.set(DEFAULT_ROLE, []);
}

export function namedRoles(text: string): RoleTable {
  const table = new Map<string, readonly string[]>();
  for (const [role, permissions] of Object.entries(parseObject(text, ROLE_TABLE))) {
    // Roles travel in a comma-separated header.
    if (!/^\w[\w.:-]{0,63}$/.test(role)) throw new BadValue("must name roles with ASCII letters, digits and _ . : -");
    if (!Array.isArray(permissions) || !permissions.every(isPermission)) {
      throw new BadValue(`must give ${role} a list of permissions without spaces, such as posts:read, posts:* or *`);
    }
    table.set(role, permissions);
  }

  for (const role of table.keys()) {
    const problem = rolesProblem([role], table);
    if (problem) throw new BadValue(`is too large: ${role} ${problem}`);
  }
  return table;
}

function isPermission(value: unknown): value is string {
  return typeof value === "string" && /^(\*|[^\s*\p{C}]+(:\*)?)$/u.test(value);
}

export function parseObject(text: string, expected: string): object {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value;
  } catch {
    // Reported below, as for JSON of the wrong shape.
  }
  throw new BadValue(`must be ${expected}`);
}

/** For each role that has one, its label in each language, or under `*` in all. */
export type RoleLabels = ReadonlyMap<string, Partial<Record<Language, string>>>;

export function roleLabels(text: string): RoleLabels {
  const expected = 'JSON such as {"editor": "Editor"} or {"editor": {"en": "Editor", "ko": "편집자"}}';
  return new Map(
    Object.entries(parseObject(text, expected)).map(([role, given]) => {
      const labels = typeof given === "object" && given ? Object.entries(given) : [["*", given]];
      for (const [, label] of labels) {
        if (typeof label !== "string" || !/^\P{Cc}{1,60}$/u.test(label)) {
          throw new BadValue(`must be ${expected}, with up to 60 characters in a label`);
        }
      }
      return [role, Object.fromEntries(labels)];
    }),
  );
}
