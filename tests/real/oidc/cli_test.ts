import assert from "node:assert/strict";
import { ok } from "../../support/api.ts";
import { tempDirectory } from "../../support/process.ts";
import { startIssuer } from "./apps.ts";

const CALLBACK = "https://wiki.example/callback?a=1,2";

Deno.test("the CLI manages the apps of a running server", async (t) => {
  using data = tempDirectory();
  await using service = await startIssuer({ BATON_DATA_DIR: data.path });
  const { cli, json, api, issuer } = service;
  let [id, secret] = ["", ""];
  const ask = (client_secret: string) =>
    api.call("POST", "/oauth/token", { form: { grant_type: "client_credentials", client_id: id, client_secret } });

  await t.step("create prints what an app's settings ask for, and the secret works at once", async () => {
    const { stdout, stderr } = await cli(
      "client",
      "create",
      "Team wiki",
      "--redirect-uri",
      CALLBACK,
      "--role",
      "admin",
    );
    [id, secret] = [/^Client ID +(\S+)$/m.exec(stdout)![1], /^Client secret +(\S+)$/m.exec(stdout)![1]];
    assert.ok(stdout.includes(`${issuer}/.well-known/openid-configuration`));
    assert.match(stderr, /not shown again/);
    ok(await ask(secret));
  });

  await t.step("list and show have the app, and not its secret", async () => {
    for (const { stdout } of await Promise.all([cli("client", "list"), cli("client", "show", "team WIKI")])) {
      assert.ok(stdout.includes(id) && stdout.includes(CALLBACK) && !stdout.includes(secret), stdout);
    }
  });

  await t.step("a refusal names the flag or the name that is wrong", async () => {
    const refusals = {
      "create blog --redirect-uri blog.example --role chief": /--redirect-uri[^]*--role/,
      "create blog --public --no-pkce": /--redirect-uri[^]*--pkce cannot/,
      "show blog": /No app has that name/,
    };
    await Promise.all(
      Object.entries(refusals).map(async ([command, expected]) => {
        const { code, stderr } = await cli("client", ...command.split(" "));
        assert.notEqual(code, 0);
        assert.match(stderr, expected);
      }),
    );
  });

  await t.step("update changes only what is given, and an empty value removes it", async () => {
    const { stdout } = await cli("client", "update", id, "--no-pkce", "--id-token-on-refresh");
    assert.match(stdout, /^Client credentials +allowed\nID token on refresh +yes$/m);
    const { name, roles, pkce, redirectUris } = await json("client", "update", id, "--name", "wiki", "--role", "");
    assert.deepEqual([name, roles, pkce, redirectUris], ["wiki", [], false, [CALLBACK]]);
  });

  await t.step("a new secret replaces the old one, and a deleted app has none", async () => {
    const { clientSecret } = await json("client", "rotate-secret", "wiki");
    assert.equal((await ask(secret)).body.error, "invalid_client");
    ok(await ask(clientSecret));
    assert.equal((await cli("client", "delete", "wiki")).stdout, "Deleted wiki.\n");
    assert.equal((await ask(clientSecret)).body.error, "invalid_client");
  });
});
