import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { hash } from "node:crypto";
import { QueuedPasswords } from "../../../src/adapters/passwords/queued_passwords.ts";
import { maxPhpassPasswordBytes } from "../../../src/adapters/hash_formats/limits.ts";
import { PHPASS_DIGITS } from "../../../src/adapters/hash_formats/old_hash.ts";
import { EXPORT_FORMATS } from "../../../src/features/transfer/adapters/files/format_users.ts";
import { ok, refused } from "../../support/api.ts";
import { OLD_HASHES, PASSWORD } from "./old_hashes.ts";
import { problemsOf, site } from "./support.ts";

const file = (hashes: string[]) =>
  hashes.map((password, at) => JSON.stringify({ username: `user${at}`, password })).join("\n");
const verify = (password: string, hash: string) =>
  new QueuedPasswords({ cost: 4, maxWaiting: 1 }).verify(password, hash);
const { "Spring's PBKDF2 with other parameters": PEPPERED, ...SELF_DESCRIBING } = OLD_HASHES;
/** Their parameters are fixed and slow, and the cheap rows show the same check refusing. */
const SLOW = /^(Spring('s| 5.8's) PBKDF2|Better Auth's scrypt)$/;

Deno.test("a hash in each form lets in its password and no other, and then becomes Baton's own", async () => {
  await using baton = await site();
  const springPbkdf2 = { digest: "sha512", rounds: 10, saltBytes: 16, secret: "pepper" };
  for (const [at, [form, hash]] of Object.entries(OLD_HASHES).entries()) {
    const name = `user${at}`;
    const report = await baton.import(
      `username,password\n${name},"${hash}"`,
      hash === PEPPERED ? { springPbkdf2 } : {},
    );
    assert.equal(problemsOf(report), "", form);
    if (!SLOW.test(form)) refused(await baton.api.login(name, PASSWORD.normalize("NFC")), 401, "invalid_credentials");
    ok(await baton.api.login(name, PASSWORD));
    const { passwordHash } = (await baton.users()).find(({ username }) => username === name)!;
    assert.match(passwordHash, /^\$bcrypt-sha256\$/, form);
    assert.ok(await verify(PASSWORD, passwordHash), form);
  }
});

Deno.test("a hash in each form survives an export in either format", async () => {
  await using source = await site();
  assert.equal(problemsOf(await source.import(file(Object.values(SELF_DESCRIBING)))), "");
  for (const { header, rows } of Object.values(EXPORT_FORMATS)) {
    await using target = await site();
    assert.equal(problemsOf(await target.import(header + rows(await source.users()))), "");
    assert.deepEqual(await target.views(), await source.views());
  }
});

Deno.test("a hash beyond the limits, or with a short or misspelt key, is refused without being repeated", async () => {
  await using baton = await site();
  const cases: [keyof typeof OLD_HASHES, string | RegExp, string, RegExp][] = [
    ["Django's PBKDF2", "$10$", "$10000001$", /4 seconds/],
    ["PBKDF2 as a PHC string", "i=10", "i=5000001", /4 seconds/],
    ["passlib's scrypt", "ln=4", "ln=19", /256 MiB/],
    ["passlib's scrypt", "ln=4,r=8,p=1", "ln=16,r=8,p=9", /4 seconds/],
    ["passlib's scrypt", "ln=4,r=8,p=1", "ln=1,r=1048576,p=2", /r or p over the limit of 64/],
    ["passlib's scrypt", /[^$]+$/, "A".repeat(800), /key over the limit of 512 bytes/],
    ["PBKDF2 as a PHC string", /[^$]+$/, "A".repeat(800), /key over the limit of 512 bytes/],
    ["Django's Argon2", /[^$]+$/, "A".repeat(800), /key over the limit of 512 bytes/],
    ["passlib's scrypt", /[^$]+$/, "A".repeat(60_000), /limit of 2500 characters/],
    ["Django's Argon2", "m=8", "m=262145", /256 MiB/],
    ["Django's Argon2", "m=8,t=1", "m=65536,t=65", /4 seconds/],
    ["WordPress's phpass", "$7", "$I", /4 seconds/],
    ["WordPress 6.8's bcrypt", "$04$", "$17$", /4 seconds/],
    ["Django's PBKDF2", "$10$", "$0$", /damaged/],
    ["Django's PBKDF2", /[^$]+$/, "ab".repeat(32), /unknown form/],
    ["Werkzeug's PBKDF2", /.{34}$/, "", /damaged/],
    ["Werkzeug's scrypt", /.{98}$/, "", /damaged/],
    ["Spring's Argon2", /..$/, "", /cut short/],
    ["ASP.NET Identity 3", /.{28}$/, "", /unknown scheme/],
    ["Spring's PBKDF2 with other parameters", "", "", /--spring-pbkdf2/],
  ];
  const report = await baton.import(file(cases.map(([form, from, to]) => OLD_HASHES[form].replace(from, () => to))));
  assert.equal(report.problemCount, cases.length);
  cases.forEach(([form, , , cause], at) => assert.match(report.problems[at].message, cause, form));
  assert.doesNotMatch(problemsOf(report), /[\w+/]{16}/);
});

Deno.test("spaces around a WordPress password are dropped, and do not become part of it", async () => {
  await using baton = await site();
  await baton.import(file([OLD_HASHES["WordPress's phpass"], OLD_HASHES["WordPress 6.8's bcrypt"]]));
  for (const name of ["user0", "user1"]) {
    for (const typed of [` ${PASSWORD}\t`, PASSWORD]) ok(await baton.api.login(name, typed));
  }
});

Deno.test("a WordPress password with quotes works whether or not WordPress had escaped them", async () => {
  // By WordPress 6.1's PasswordHash, with and without addslashes, and by Python's bcrypt with.
  const hashes = [
    "$P$7M6Vn0yMAiUkk7hG4sm9mMsvigNMv6.",
    "$P$7jJHykxK0GPNwoYu7zATJUedlLP2Zc0",
    "$wp$2y$04$mFBD8D4uqOBnDKPqb2485ec3/nTqfVeFrT6QepbBekOdJ7TROrK3G",
  ];
  for (const hash of hashes) {
    assert.deepEqual([await verify(`it's "a\\b"`, hash), await verify("its ab", hash)], [true, false]);
  }
});

Deno.test("Better Auth takes a password in any of its Unicode forms, and no other password", async () => {
  const typed = [PASSWORD.normalize("NFKC"), `${PASSWORD}!`];
  assert.deepEqual(await Promise.all(typed.map((one) => verify(one, OLD_HASHES["Better Auth's scrypt"]))), [
    true,
    false,
  ]);
});

Deno.test("a password that phpass would take long over is refused unhashed, from WordPress's own limit on", async () => {
  /** As phpass computes it, at its least number of rounds. */
  function phpass(password: string) {
    let sum = hash("md5", `saltsalt${password}`, "buffer");
    for (let round = 0; round < 128; round++) sum = hash("md5", Buffer.concat([sum, Buffer.from(password)]), "buffer");
    const bits = BigInt(`0x${sum.reverse().toString("hex")}`);
    return `$P$5saltsalt${
      Array.from({ length: 22 }, (_, at) => PHPASS_DIGITS[Number(bits >> BigInt(6 * at) & 63n)]).join("")
    }`;
  }
  const [longest, longer] = ["a".repeat(4096), "a".repeat(4097)];
  assert.deepEqual([await verify(longest, phpass(longest)), await verify(longer, phpass(longer))], [true, false]);
  assert.deepEqual([13, 15, 19].map(maxPhpassPasswordBytes), [4096, 1024, 256]);
});
