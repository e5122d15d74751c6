import * as z from "zod";
import { text } from "../../../../adapters/http/plumbing/fields.ts";
import { readExport } from "../../../../adapters/json/export_file.ts";
import { readStrictly } from "../../../../adapters/http/plumbing/read_strictly.ts";
import { isoTime } from "../../../../adapters/json/records.ts";
import { isOrganizationId } from "../../../../domain/accounts/membership.ts";
import type { WholeOrganization } from "../../application/transfer.ts";

const FORMAT = "baton-organizations";

const time = z.iso.datetime({ offset: true, error: "must be a time such as 2026-01-31T09:00:00Z" }).transform(
  Date.parse,
).pipe(z.number().min(0));
const exported = z.strictObject({
  id: z.string().refine(isOrganizationId, "must be as Baton's export wrote it"),
  name: text,
  createdAt: time,
  members: z.array(z.strictObject({ userId: text, roles: z.array(text), joinedAt: time })),
});

/** Gives how many it has written. */
export async function writeOrganizationFile(
  all: AsyncIterable<WholeOrganization>,
  write: (text: string) => Promise<void>,
): Promise<number> {
  let count = 0;
  await write(`{"format":"${FORMAT}","version":1,"organizations":[`);
  for await (const { id, name, createdAt, members } of all) {
    const listed = members.map(({ userId, roles, joinedAt }) => ({ userId, roles, joinedAt: isoTime(joinedAt) }));
    await write(
      `${count++ > 0 ? "," : ""}\n${JSON.stringify({ id, name, createdAt: isoTime(createdAt), members: listed })}`,
    );
  }
  await write("\n]}\n");
  return count;
}

export function readOrganizationFile(bytes: Uint8Array): WholeOrganization[] {
  return readExport(bytes, {
    format: FORMAT,
    command: "baton organization export",
    member: "organizations",
    noun: "Organisation",
  }, (one) => readStrictly(exported, one));
}
