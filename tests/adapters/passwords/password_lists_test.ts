import assert from "node:assert/strict";
import { hash } from "node:crypto";
import { gzipSync } from "node:zlib";
import { createBreaches } from "../../../src/adapters/password_lists/breaches.ts";
import { commonPasswords } from "../../../src/adapters/password_lists/common.ts";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { coreInstance } from "../../support/instance.ts";
import { tempDirectory } from "../../support/process.ts";

const LEAKED = "a phrase that leaked from café";
const sha1 = (text: string) => hash("sha1", text).toUpperCase();

Deno.test("over 3000 common passwords are long enough for the default minimum, and are refused", async () => {
  const long = [...await commonPasswords()].filter((password) => [...password].length >= 15);
  assert.ok(long.length >= 3000);
  assert.match(
    refused(await (await coreInstance()).api.signup("alice", "1234567890QWERTYuiop"), 400, "weak_password").detail,
    /common/,
  );
});

Deno.test("a password that is little more than the site's name is refused", async () => {
  const { api } = await coreInstance({ productName: "Acme Notes" });
  for (const password of ["AcmeNotes2026!!!!", "acme acme acme acme", "my Ａｃｍｅ-notes 123456", "acmepassword1234"]) {
    assert.match(refused(await api.signup("alice", password), 400, "weak_password").detail, /site's name/);
  }
  ok(await api.signup("alice", "the roadrunner buys from acme"), 201);
});

Deno.test("a breached password is refused, from a plain list or a file of hashes, wherever one is set", async () => {
  using folder = tempDirectory();
  const known = [LEAKED, ...Array.from({ length: 300 }, (_, index) => `another that leaked ${index}`)];
  const files = {
    plain: `\ufeff${known.join("\r\n")}`,
    hashes: known.map((password) => `${sha1(password)}:7\r\n`).sort().join(""),
  };
  for (const [name, text] of Object.entries(files)) {
    Deno.writeTextFileSync(`${folder.path}/${name}`, text);
    const { api, ports } = await coreInstance({ breachedPasswords: `${folder.path}/${name}` });
    for (const password of known) assert.equal(await ports.breaches.has(password), true, password);
    assert.match(refused(await api.signup("alice", LEAKED.normalize("NFD")), 400, "weak_password").detail, /leaked/);
    const { accessToken: token } = await api.session();
    refused(
      await api.post("/me/password", { currentPassword: PASSWORD, newPassword: LEAKED }, { token }),
      400,
      "weak_password",
    );
  }
  const { hashes } = files;
  for (const bad of [hashes + hashes, `hash,count\n${hashes}`, hashes.replace(/^.{5}/gm, ""), gzipSync(hashes)]) {
    Deno.writeFileSync(`${folder.path}/bad`, Buffer.from(bad));
    assert.throws(() => readSettings({ BATON_BREACHED_PASSWORDS: `${folder.path}/bad` }), /in order.*sort|unpack/);
  }
  assert.throws(() => readSettings({ BATON_BREACHED_PASSWORDS: `${folder.path}/none` }), /file that can be read/);
});

Deno.test("a range service learns five digits, its padding counts for nothing, and its failure sets no password", async () => {
  const { api, ports, log } = await coreInstance();
  const asked: string[] = [];
  let reply = () => new Response(`${sha1(LEAKED).slice(5)}:12\r\n${sha1(PASSWORD).slice(5)}:0`);
  ports.breaches = createBreaches({ kind: "range", place: "https://range.test/range/" }, (url) => {
    asked.push(String(url));
    return Promise.resolve().then(reply);
  });
  refused(await api.signup("alice", LEAKED), 400, "weak_password");
  ok(await api.signup("alice"), 201);
  assert.equal(asked[0], `https://range.test/range/${sha1(LEAKED).slice(0, 5)}`);
  const unreachable = () => {
    throw new TypeError(`error sending request for url (${asked.at(-1)})`);
  };
  for (reply of [() => new Response("<html>"), () => new Response("", { status: 500 }), unreachable]) {
    refused(await api.signup("bob"), 503, "unavailable");
  }
  assert.ok(!log.join().includes(sha1(PASSWORD).slice(0, 5)));
});
