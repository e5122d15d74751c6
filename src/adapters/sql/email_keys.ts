import { domainToUnicode } from "node:url";
import sql from "sql-template-tag";
import { emailKey, spellingOf } from "../../domain/accounts/email.ts";
import type { Database } from "./database.ts";

/** The keys that an address may be stored under: its `emailKey` and, from before format 4, another spelling. */
export function storedEmailKeys(email: string): string[] {
  const key = emailKey(email);
  const [local, domain = ""] = key.split("@");
  const unicode = domain.includes("xn--") && domainToUnicode(domain);
  return [...new Set([key, spellingOf(email), ...unicode ? [`${local}@${unicode}`] : []])];
}

/** A line for each address that two users verified while its two spellings counted as two addresses. */
export async function addressClashes(database: Database): Promise<string[]> {
  type Owner = { id: string; key: string };
  const owners = sql`select id, verified_email_key as key from baton_users`;
  const punycode = await database.read<Owner>(sql`${owners} where verified_email_key like '%xn--%'`);
  if (punycode.length === 0) return [];
  const others = punycode.flatMap(({ key }) => storedEmailKeys(key).slice(1));
  const unicode = await database.read<Owner>(
    sql`${owners} where verified_email_key is not null and verified_email_key ${database.dialect.isAnyOf(others)}`,
  );
  const idByKey = new Map(punycode.map(({ id, key }) => [key, id]));
  return unicode.map(({ id, key }) =>
    `The users with the ids ${id} and ${idByKey.get(emailKey(key))} have verified one address, ${emailKey(key)}, ` +
    "in two spellings. Both keep it, and a reset is mailed for each. Give one of them another address, or delete one."
  );
}
