import assert from "node:assert/strict";
import { decodeProtectedHeader } from "jose";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { eventually, tempDirectory } from "../../support/process.ts";
import { baton, startService } from "../../support/service.ts";

Deno.test("the CLI manages a running server", async (t) => {
  using data = tempDirectory();
  const variables = { BATON_DATA_DIR: data.path, BATON_KEY_PUBLISH_DELAY: "0" };
  await using service = await startService(variables);
  const { api } = service;
  async function json(command: string, input?: string) {
    const { code, stdout, stderr } = await baton(variables, [...command.split(" "), "--json"], input);
    assert.equal(code, 0, stderr);
    return JSON.parse(stdout);
  }
  const ends = (tokens: { accessToken: string }) =>
    eventually("the token is refused", async () => (await api.me(tokens)).status === 401);

  await t.step("the first admin is made here, with the password on standard input", async () => {
    assert.deepEqual((await json("user list")).users, []);
    assert.deepEqual((await json("user create 관리자 --role admin", `\uFEFF${PASSWORD}\r\n`)).roles, ["admin"]);
    ok(await api.get("/admin/users", { token: ok(await api.login("관리자")).accessToken }));
  });

  await t.step("roles are shown, added, replaced and removed, even the last admin's", async () => {
    await api.signup("alice");
    assert.deepEqual((await json("user roles ALICE --add admin")).roles, ["user", "admin"]);
    assert.deepEqual((await json("user roles alice user")).roles, ["user"]);
    assert.deepEqual((await json("user roles 관리자 --remove admin")).roles, []);
    assert.deepEqual(await json("user roles alice"), await json("user show alice"));
  });

  await t.step("tables line up, page, and show a user's text as text", async () => {
    await api.session("alice", { headers: { "User-Agent": "evil\u009b2J" } });
    const [header, alice, admin] = (await baton(variables, ["user", "list"])).stdout.split("\n");
    assert.equal(alice.indexOf("enabled"), header.indexOf("STATE"));
    assert.equal(admin.indexOf("enabled") + "관리자".length, header.indexOf("STATE"));
    const { nextCursor } = await json("user list --limit 1");
    assert.equal((await json(`user list --cursor ${nextCursor}`)).users[0].username, "관리자");
    assert.match((await baton(variables, ["session", "list", "alice"])).stdout, /^[\n -~]*evil[\n -~\u00c2]*$/);
  });

  await t.step("sessions are ended one by one or all at once", async () => {
    const [one, two] = [await api.session(), await api.session()];
    await json(`session revoke alice ${ok(await api.me(one)).sessionId}`);
    await ends(one);
    ok(await api.me(two));
    await json("session revoke alice");
    await ends(two);
    assert.deepEqual(await json("session list alice"), { sessions: [], apps: [] });
  });

  await t.step("keys are rotated and revoked without a restart or a logout", async () => {
    const tokens = await api.session();
    const [old, next] = (await json("key rotate")).keys;
    assert.deepEqual([old.kid, old.state, next.state], [
      decodeProtectedHeader(tokens.accessToken).kid,
      "retiring",
      "active",
    ]);
    const { keys } = await json(`key revoke ${old.kid}`);
    await ends(tokens);
    assert.equal(decodeProtectedHeader(ok(await api.refresh(tokens)).accessToken).kid, keys.at(-1).kid);
    assert.deepEqual([keys[0].state, keys.at(-1).state], ["revoked", "active"]);
    assert.deepEqual(await json("key list"), { keys });
  });

  await t.step("users are disabled, enabled, reset and deleted, and the audit trail says by whom", async () => {
    await json("user disable alice");
    refused(await api.login("alice"), 403, "account_disabled");
    await json("user enable alice");
    ok(
      await api.post("/password-reset", {
        token: (await json("user reset-link alice")).token,
        newPassword: `${PASSWORD}!`,
      }),
      204,
    );
    await json("user delete alice");
    refused(await api.login("alice", `${PASSWORD}!`), 401, "invalid_credentials");
    assert.partialDeepStrictEqual((await json("audit --user alice --limit 1")).events, [{
      type: "user_deleted",
      actor: "(cli)",
    }]);
  });

  await t.step("a failure is one line and a non-zero exit", async () => {
    const cases = [
      ["user show nobody", "", /No user has that name/],
      ["user create bob", "", /No password/],
      ["user create bob", "short\n", /at least 15/],
      ["user create bob --role boss", PASSWORD, /not boss/],
      ["user lsit", "", /unknown command.*list/],
      ["audit --limit 0", "", /1 to 1000/],
    ] as const;
    for (const [command, input, expected] of cases) {
      const { code, stdout, stderr } = await baton(variables, command.split(" "), input);
      assert.deepEqual([code, stdout], [1, ""]);
      assert.match(stderr, /^baton: .*\n$/);
      assert.match(stderr, expected);
    }
  });
});

Deno.test("help needs no stores, at any level", async () => {
  using data = tempDirectory();
  for (const command of [[], ["user"], ["user", "create"], ["key", "revoke"]]) {
    const { code, stdout } = await baton({ BATON_DATA_DIR: data.path }, [...command, "--help"]);
    assert.equal(code, 0);
    assert.ok(stdout.startsWith(["Usage: baton", ...command].join(" ")) && stdout.includes("--json"), stdout);
  }
  assert.deepEqual([...Deno.readDirSync(data.path)], []);
});
