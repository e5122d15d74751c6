import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import * as fc from "fast-check";
import { QueuedPasswords } from "../../../src/adapters/passwords/queued_passwords.ts";
import { createCryptography } from "../../../src/adapters/crypto/cryptography.ts";
import { deriveKeys } from "../../../src/adapters/crypto/secrets.ts";
import { atOnce } from "../../contracts/fixtures.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { coreInstance } from "../../support/instance.ts";
import { SECRET } from "../../support/service.ts";

const unlimited = () => coreInstance({ bcryptCost: 4, rateLimit: "off" });

Deno.test("a name is shown as registered, and matched regardless of case, width and composition", async () => {
  const { api } = await unlimited();
  const spellings = [
    ["Alice", " aLICE ", "Ａｌｉｃｅ"],
    ["김철수", "김철수".normalize("NFD")],
    ["José.O+x@Example.com", "jose\u0301.o＋x＠example.com"],
    ["Straße", "STRASSE", "STRAẞE"],
    ["ΟΔΟΣ", "οδοσ", "οδος"],
    ["ガク", "ｶﾞｸ"],
    ["हिन्दी"],
    ["𠮷".repeat(254)],
  ];
  for (const [name, ...others] of spellings) {
    assert.equal(ok(await api.signup(` ${name} `), 201).username, name);
    for (const other of [name, ...others]) {
      refused(await api.signup(other), 409, "username_taken");
      assert.equal(ok(await api.me(ok(await api.login(other)))).username, name);
    }
  }
});

Deno.test("a name outside the rules is refused, with the field named", async () => {
  const { api } = await unlimited();
  for (
    const name of [
      "a",
      "a".repeat(255),
      "a  b",
      "a\tb",
      "a\nb",
      "<b>",
      "a/b",
      "😀😀",
      "a\u200bb",
      "a\u3164",
      "a\u202eb",
      "\u0301a",
      "..",
      "a™",
      "ﷺﷺ",
    ]
  ) {
    assert.equal(refused(await api.signup(name), 400, "invalid_request").errors[0].field, "username", name);
  }
});

Deno.test("every character of a password counts, past 72 bytes too, and only composition is ignored", async () => {
  const { api } = await unlimited();
  const passwords = [
    "가나다라마바사아자차카타파하거너더러머버서어저처커",
    `${"😀".repeat(255)}a`,
    " spaces at both ends ",
  ];
  for (const [i, password] of passwords.entries()) {
    ok(await api.signup(`user${i}`, password), 201);
    ok(await api.login(`user${i}`, password.normalize("NFD")));
    for (const wrong of [password.slice(0, -1), `${password.slice(0, -1)}x`]) {
      refused(await api.login(`user${i}`, wrong), 401, "invalid_credentials");
    }
  }
  await api.signup("wide");
  refused(await api.login("wide", PASSWORD.replace("c", "ｃ")), 401, "invalid_credentials");
});

Deno.test("a short, common or name-like password is weak, and an overlong one invalid", async () => {
  const { api } = await unlimited();
  for (
    const password of [
      "fourteen chars",
      "😀".repeat(14),
      "가".repeat(14).normalize("NFD"),
      "PasswordPassword",
      "1qaz2wsx3edc4rfv",
      "A.Very.Long.Username",
    ]
  ) {
    assert.equal(
      refused(await api.signup("a.very.long.username", password), 400, "weak_password").errors[0].field,
      "password",
    );
  }
  refused(await api.signup("alice", "x".repeat(257)), 400, "invalid_request");
  ok(await api.signup("alice", "only lower case"), 201);
});

Deno.test("raising the minimum locks no one out, and raising the cost upgrades a hash at login", async () => {
  const before = await coreInstance({ bcryptCost: 4, passwordMinLength: 8 });
  await before.api.signup("alice", "tr0ub4dor&3");
  const session = ok(await before.api.login("alice", "tr0ub4dor&3"));
  const { api, stores } = await coreInstance({ bcryptCost: 5 }, before);
  const hash = async () => (await stores.users.findByKey("alice"))!.passwordHash;
  refused(await api.login("alice", "wrong"), 401, "invalid_credentials");
  assert.match(await hash(), /r=4\$/);
  ok(await api.login("alice", "tr0ub4dor&3"));
  assert.match(await hash(), /r=5\$/);
  ok(await before.api.login("alice", "tr0ub4dor&3"));
  assert.match(await hash(), /r=5\$/);
  ok(await api.refresh(session));
});

Deno.test("an unknown name and a wrong password get the same reply, after the same work", async () => {
  const { api, ports } = await unlimited();
  await api.signup("alice");
  const verify = ports.passwords.verify.bind(ports.passwords);
  let hashes = 0;
  ports.passwords.verify = (...args) => (hashes++, verify(...args));
  const [wrong, unknown] = [await api.login("alice", "wrong"), await api.login("nobody", "wrong")];
  refused(wrong, 401, "invalid_credentials");
  assert.deepEqual([unknown.text, hashes], [wrong.text, 2]);
});

Deno.test("a full hash queue answers 503, which counts as no failed guess", async () => {
  const { api } = await coreInstance({ hashQueue: 1, bcryptCost: 8 });
  await api.signup("alice");
  const flood = navigator.hardwareConcurrency + 8;
  const replies = await atOnce(flood, (i) => api.login("alice", PASSWORD, { from: `10.0.0.${i}` }));
  assert.deepEqual(new Set(replies.map(({ status }) => status)), new Set([200, 503]));
  refused(replies.at(-1)!, 503, "unavailable");
  const from = `10.0.0.${flood - 1}`;
  for (let i = 0; i < 10; i++) refused(await api.login("alice", "wrong", { from }), 401, "invalid_credentials");
});

Deno.test("stored hashes are passlib's bcrypt-sha256, by the example in its manual", async () => {
  const hash = "$bcrypt-sha256$v=2,t=2b,r=12$n79VH.0Q2TMWmt3Oqt9uku$Kq4Noyk3094Y2QlB8NdRT8SvGiI4ft2";
  assert.equal(await new QueuedPasswords({ cost: 4, maxWaiting: 1 }).verify("password", hash), true);
});

Deno.test("MACs are plain HMAC-SHA-256, call after call and at any length", async () => {
  const [{ mac }, [key]] = [createCryptography([SECRET]), deriveKeys([SECRET], "mac")];
  await fc.assert(
    fc.asyncProperty(fc.string({ unit: "grapheme", maxLength: 200, size: "max" }), (text) => {
      assert.equal(mac(text), createHmac("sha256", key).update(text).digest("base64url"));
    }),
    { seed: 1 },
  );
});
