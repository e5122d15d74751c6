import assert from "node:assert/strict";
import { QueuedPasswords } from "../../../src/adapters/passwords/queued_passwords.ts";
import { ok, refused } from "../../support/api.ts";
import { HASH, problemsOf, site } from "./support.ts";

const SALT = "04$abcdefghijklmnopqrstuu";
const LONG = `${"a".repeat(72)}tail`;
const LONG_HASH = `$2y$${SALT}BzzIgyKkz7xMWYSzkIjUSnxEQFQ0WNe`;

/** Made by libxcrypt, through Perl's crypt. */
const VECTORS = {
  "short": ["abc", HASH],
  "with Spring's prefix": ["U*U", "{bcrypt}$2a$05$CCCCCCCCCCCCCCCCCCCCC.E5YPO9kmyuRGyh0XouQYb4YMJKvyOeW"],
  "71 bytes": ["x".repeat(71), `$2b$${SALT}.gc7UY/21CSNJGJg21jJzx9QiOpJ9bO`],
  "cut at 72 bytes": [LONG, LONG_HASH],
  "Hangul cut at 72 bytes": ["비밀번호".repeat(7), `$2a$${SALT}nKFs//91FxQp6L834/IgH0m80IMsZFa`],
  "past 255 bytes": ["0123456789".repeat(30), `$2a$${SALT}m2G75IXDN/xsgbNa/hCiPSKyIHQd70S`],
  "not normalised": ["cafe\u0301 au lait", `$2b$${SALT}.oMTCQjdCbYvSW3IQEvGWmdb6wOIFXe`],
};

for (const [kind, [password, hash]] of Object.entries(VECTORS)) {
  Deno.test(`an old password works before and after its hash is upgraded: ${kind}`, async () => {
    await using baton = await site({ bcryptCost: 6 });
    await baton.import(`username,password\nalice,${hash}`);
    for (let login = 0; login < 2; login++) {
      refused(await baton.api.login("alice", `!${password.slice(1)}`), 401, "invalid_credentials");
      ok(await baton.api.login("alice", password));
      assert.match((await baton.users())[0].passwordHash, /^\$(2b\$06|bcrypt-sha256\$v=2,t=2b,r=6)\$/);
    }
  });
}

for (const [kind, typo] of Object.entries({ "a typo past": `${"a".repeat(72)}tial`, "a stop at": "a".repeat(72) })) {
  Deno.test(`${kind} byte 72 does not replace the owner's password`, async () => {
    await using baton = await site({ bcryptCost: 6 });
    await baton.import(`username,password\nalice,${LONG_HASH}`);
    ok(await baton.api.login("alice", typo));
    assert.notEqual((await baton.users())[0].passwordHash, LONG_HASH);
    ok(await baton.api.login("alice", LONG));
  });
}

Deno.test("a password repeated after a NUL, which plain bcrypt takes for the same, never matches", async () => {
  assert.equal(await new QueuedPasswords({ cost: 4, maxWaiting: 1 }).verify("abc\0abc", HASH), false);
});

Deno.test("other schemes, plain text and absurd costs are refused by line, without the value", async () => {
  await using baton = await site();
  const cases: [string, RegExp][] = [
    ["hunter2hunter2", /plain text/],
    ["$apr1$hunter2$abcdefghijklmnopqrstuv", /Apache's MD5.*--drop-unknown-hashes/],
    ["$argon2id$v=19$m=16$c2FsdA$aGFzaA", /Argon2/],
    ["{pbkdf2}5d923b44a6d129f3", /PBKDF2/],
    ["5f4dcc3b5aa765d61d8327deb882cf99", /MD5/],
    [HASH.replace("2y", "2x"), /faulty/],
    [HASH.slice(0, 50), /cut short/],
    [HASH.replace("04", "17"), /from 4 to 16, not 17/],
    [HASH.replace("04", "03"), /not 3/],
  ];
  const report = await baton.import(`username,password\n${cases.map(([hash], at) => `user${at},${hash}\n`).join("")}`);
  assert.deepEqual(report.problems.map(({ line }) => line), cases.map((_, at) => at + 2));
  cases.forEach(([, cause], at) => assert.match(report.problems[at].message, cause));
  assert.doesNotMatch(problemsOf(report), /hunter2|c2FsdA|5d92|5f4d|abcdef/);
});
