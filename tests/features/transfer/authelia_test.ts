import assert from "node:assert/strict";
import { HASH, problemsOf, site } from "./support.ts";

const FILE = `---
# The users of the wiki
users:
  john:
    disabled: false
    displayname: 'John Doe'
    password: '${HASH}'
    email: john@example.com
    groups: &staff
      - admins
      - dev
    extra:
      floor: 3
  007: { disabled: true, displayname: "James", password: "${HASH}", email: ~, groups: *staff }
  no:
    displayname: 노아
    password: ${HASH}
...
`;
const RENAMES = new Map([["admins", "admin"], ["dev", "user"]]);

Deno.test("Authelia's users come with their names as written, their groups as roles, and their status", async () => {
  for (const file of [FILE, `\ufeff${FILE.replaceAll("\n", "\r\n")}`]) {
    await using baton = await site();
    const report = await baton.import(file, { roleRenames: RENAMES, chunkBytes: 50 });
    assert.deepEqual([problemsOf(report), report.system, report.ignoredColumns], ["", "Authelia", ["extra.floor"]]);
    assert.deepEqual(
      (await baton.users()).map((
        user,
      ) => [user.username, user.name, user.email, user.enabled, user.roles, user.passwordHash]),
      [
        ["007", "James", null, false, ["admin", "user"], HASH],
        ["john", "John Doe", "john@example.com", true, ["admin", "user"], HASH],
        ["no", "노아", null, true, ["user"], HASH],
      ],
    );
  }
});

Deno.test("a group that is no role stops the import at its user's line, unless groups are set aside", async () => {
  await using baton = await site();
  assert.match(problemsOf(await baton.import(FILE)), /^4: roles must be among admin, user .*not admins, dev/);
  assert.equal((await baton.import(FILE, { ignore: ["groups"] })).imported, 3);
});

Deno.test("a table under a title that looks like YAML is still a table", async () => {
  await using baton = await site();
  assert.equal((await baton.import(`users:\nexported: today\nusername,password\nal,${HASH}\n`)).imported, 1);
});

Deno.test("an empty list of groups is none, and a mistyped status, a bare heading and deep nesting are each named", async () => {
  await using baton = await site();
  const user = (more: string) => `users:\n  bob:\n    password: "${HASH}"\n    ${more}\n`;
  for (const name of ["disable", "disabeld"]) {
    assert.match(problemsOf(await baton.import(user(`${name}: true`))), new RegExp(`--column disabled=${name} `));
  }
  assert.match(problemsOf(await baton.import("users:\n")), /YAML/);
  assert.match(problemsOf(await baton.import(user(`a: ${"[".repeat(400_000)}`))), /^4: .*limit of 256/);
  await baton.import(user("groups: []"));
  assert.deepEqual((await baton.users()).map(({ roles }) => roles), [["user"]]);
});
