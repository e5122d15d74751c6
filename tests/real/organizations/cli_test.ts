import assert from "node:assert/strict";
import { baton, startService } from "../../support/service.ts";
import { eventually, tempDirectory } from "../../support/process.ts";

Deno.test("the CLI manages the organisations of a running server, and moves them to another store", async (t) => {
  using data = tempDirectory();
  using other = tempDirectory();
  const variables = { BATON_DATA_DIR: data.path, BATON_ORGANIZATIONS: "users", BATON_MAIL_DIR: `${data.path}/mail` };
  await using service = await startService(variables);
  const { api } = service;
  async function json(command: string, input?: string, where = variables) {
    const { code, stdout, stderr } = await baton(where, [...command.split(" "), "--json"], input);
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  }
  async function fails(command: string, cause: RegExp, input?: string, where = variables) {
    const { code, stderr } = await baton(where, command.split(" "), input);
    assert.equal(code, 1);
    assert.match(stderr, cause);
  }
  const [, max] = [await api.session("olga"), await api.session("max")];
  const { id } = await json("organization create Acme --owner olga");
  const check = () => api.get(`/verify?organization=${id}`, { token: max.accessToken });
  const becomes = (status: number) => eventually(`it is ${status}`, async () => (await check()).status === status);

  await t.step("the server feels a member's coming and going", async () => {
    await becomes(403);
    assert.deepEqual((await json("organization add acme max --role admin")).roles, ["admin"]);
    await becomes(200);
    await json(`organization remove ${id} max`);
    await becomes(403);
    await fails("organization remove Acme olga", /owner/);
    await fails("user delete olga", /owner/);
    await fails("organization add Acme max --role boss", /must be among owner, admin, member \(/);
  });

  await t.step("an invitation is mailed, listed and withdrawn", async () => {
    await json("organization invite Acme new@example.com");
    assert.match((await baton(variables, ["organization", "show", "Acme"])).stdout, /new@example.com +member +invited/);
    await eventually("it is mailed", () => [...Deno.readDirSync(variables.BATON_MAIL_DIR)].length === 1);
    await json("organization withdraw Acme NEW@example.com");
    assert.deepEqual((await json("organization show Acme")).invitations, []);
  });

  await t.step("a name that two share is refused", async () => {
    const twin = await json("organization create ACME --owner max");
    await fails("organization delete Acme", /Several organisations have that name/);
    assert.equal((await json(`organization rename ${twin.id} 한빛`)).name, "한빛");
    assert.deepEqual((await json("organization list --user max")).organizations.map(({ name }) => name), ["한빛"]);
  });

  await t.step("an export opens in another store, once its users are there", async () => {
    const elsewhere = { ...variables, BATON_DATA_DIR: other.path };
    const exported = async (what: string, where = variables) => (await baton(where, [what, "export"])).stdout;
    const file = await exported("organization");
    await baton(elsewhere, ["migrate"]);
    await fails("organization import -", /Organisation 1 of the file.*Import the users first/, file, elsewhere);
    await json("user import -", await exported("user"), elsewhere);
    assert.deepEqual(await json("organization import -", file, elsewhere), { imported: 2, skipped: 0 });
    assert.deepEqual(await json("organization import -", file, elsewhere), { imported: 0, skipped: 2 });
    assert.equal(await exported("organization", elsewhere), file);
  });
});
