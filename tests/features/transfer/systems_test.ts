import assert from "node:assert/strict";
import { QueuedPasswords } from "../../../src/adapters/passwords/queued_passwords.ts";
import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { ok, refused } from "../../support/api.ts";
import { OLD_HASHES, PASSWORD } from "./old_hashes.ts";
import { type Options, problemsOf, site } from "./support.ts";

const json = JSON.stringify;
const lines = (...rows: (string | object)[]) => rows.map((row) => typeof row === "string" ? row : json(row)).join("\n");
const BCRYPT = OLD_HASHES["Spring's bcrypt"].replace("{bcrypt}", "");
const [KEY, SECRET] = ["12345678901234567890", "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"];
const [PAST, FUTURE] = ["2020-01-01 00:00:00+00", "2124-01-01 00:00:00+00"];
const [salt, value] = OLD_HASHES["PBKDF2 as a PHC string"].split("$").slice(-2);

interface Expected {
  system: string | null;
  /** The name, roles and address of each. `password` and `app` are there if a login with them works. */
  users: string[];
  losses?: RegExp[];
}

async function imports(text: string, { system, users, losses = [] }: Expected, options?: Options) {
  await using baton = await site();
  const report = await baton.import(text, options);
  assert.equal(problemsOf(report), "");
  const passwords = new QueuedPasswords({ cost: 4, maxWaiting: 1 });
  const found = [];
  for (const { username, roles, enabled, email, emailVerified, passwordHash, factors } of await baton.users()) {
    const password = passwordHash && (await passwords.verify(PASSWORD, passwordHash) ? "password" : "another password");
    if (factors.totp) {
      const { ticket } = refused(await baton.api.login(username, PASSWORD), 401, "second_factor_required");
      ok(await baton.api.post("/login/second-factor", { ticket, code: await codeAt(SECRET, baton.clock.now()) }));
    }
    const address = [email !== username && email, emailVerified && "verified"];
    found.push([username, ...roles, ...address, password, factors.totp && "app", !enabled && "disabled"]);
  }
  assert.deepEqual([report.system, found.map((words) => words.filter(Boolean).join(" "))], [system, users]);
  const lost = Object.keys(report.counts.losses);
  assert.equal(lost.length, losses.length, lost.join());
  losses.forEach((loss, at) => assert.match(lost[at], loss));
  return await baton.users();
}

async function refusal(text: string, options?: Options) {
  await using baton = await site();
  return problemsOf(await baton.import(text, options));
}

Deno.test("Keycloak's users come from one realm or several, with credentials in the old or the new form", async () => {
  const credential = (type: string, secret: object, data: object) => ({
    type,
    secretData: json(secret),
    credentialData: json(data),
  });
  const terms = { algorithm: "pbkdf2-sha512", hashIterations: 10 };
  const [argonSalt, argonKey] = OLD_HASHES["Django's Argon2"].split("$").slice(-2);
  const argon2 = credential("password", { salt: argonSalt, value: argonKey }, {
    algorithm: "argon2",
    hashIterations: 1,
    additionalParameters: { type: ["id"], version: ["1.3"], memory: ["8"], parallelism: ["1"] },
  });
  const otp = credential("otp", { value: KEY }, { subType: "totp", digits: 6, period: 30, algorithm: "HmacSHA1" });
  const users = [
    {
      username: "al",
      enabled: true,
      totp: true,
      realmRoles: ["default-roles-acme", "admin"],
      credentials: [otp, credential("password", { salt, value }, terms)],
      clientRoles: { account: ["view-profile"] },
    },
    {
      username: "bo",
      enabled: false,
      groups: ["/staff"],
      credentials: [argon2, { type: "webauthn" }],
      clientRoles: { shop: ["buyer"] },
    },
    { username: "cy", enabled: true, credentials: [{ type: "password", hashedSaltedValue: value, salt, ...terms }] },
    { username: "service-account-shop", enabled: true, serviceAccountClientId: "shop", credentials: [] },
  ];
  const realm = (users: object[]) => ({
    realm: "acme",
    roles: { realm: [{ name: "admin" }] },
    smtpServer: { user: "mail", password: "x" },
    users,
    clients: [],
  });
  for (const document of [realm(users), [realm(users.slice(0, 1)), realm(users.slice(1))]]) {
    await imports(json(document, null, 1), {
      system: "Keycloak",
      users: ["al user admin password app", "bo user password disabled", "cy user password"],
      losses: [/passkeys/, /groups/, /client roles/],
    });
  }
});

Deno.test("Auth0's export of hashes keeps the ids that applications know", async () => {
  const user = { email_verified: true, passwordHash: BCRYPT, tenant: "acme", connection: "db" };
  const users = await imports(
    lines({ _id: { $oid: "a1" }, email: "al@example.com", ...user }, {
      _id: { $oid: "b2" },
      alt_id: "7",
      email: "bo@example.com",
      ...user,
    }),
    {
      system: "Auth0 (password hashes)",
      users: ["al@example.com user verified password", "bo@example.com user verified password"],
    },
  );
  assert.deepEqual(users.map(({ id }) => id), ["auth0|a1", "auth0|7"]);
});

Deno.test("Auth0's bulk format brings custom hashes, roles and authenticator apps", async () => {
  const user = (name: string, algorithm: string, value: string, more = {}) => ({
    email: `${name}@example.com`,
    custom_password_hash: { algorithm, hash: { value, encoding: algorithm === "scrypt" ? "hex" : "utf8" }, ...more },
  });
  const scrypt = { salt: { value: "pinch" }, cost: 16, parallelization: 2, keylen: 64 };
  await imports(
    json([
      {
        ...user("al", "pbkdf2", OLD_HASHES["PBKDF2 as a PHC string"]),
        app_metadata: { roles: ["admin"] },
        mfa_factors: [{ phone: { value: "+15550100" } }, { totp: { secret: SECRET } }],
      },
      { ...user("bo", "argon2", OLD_HASHES["Argon2i of version 16"]), blocked: true, user_metadata: { role: "admin" } },
      user("cy", "scrypt", OLD_HASHES["Werkzeug's scrypt"].split("$")[2], scrypt),
    ]),
    {
      system: "Auth0 (bulk format)",
      users: [
        "al@example.com user admin password app",
        "bo@example.com user password disabled",
        "cy@example.com user password",
      ],
      losses: [/by phone or mail/],
    },
  );
  assert.match(await refusal(json([user("di", "md5", "ab".repeat(16))])), /custom md5; --drop-unknown-hashes/);
});

Deno.test("Firebase's JSON, its CSV and its Admin SDK's records need the four flags, and give the same users", async () => {
  const [, signerKey, salt, passwordHash] = /sk=(.*)\$(.*)\$(.*)/.exec(OLD_HASHES["Firebase's scrypt"])!;
  const firebase = { signerKey, saltSeparator: "Bw==", rounds: 8, memCost: 4 };
  const al = { email: "al@example.com", emailVerified: true, passwordHash };
  const files = [
    json({
      users: [{ localId: "a1", ...al, salt, customAttributes: '{"admin":true}' }, { localId: "b2", disabled: true }],
    }),
    lines(
      `a1,al@example.com,true,${passwordHash},${salt}${",".repeat(19)}1711377000000,,,false,"{""admin"":true}"`,
      `b2,,false${",".repeat(21)}1711377000000,,+15550100,true,`,
    ),
    json([
      { uid: "a1", ...al, passwordSalt: salt, customClaims: { admin: true }, providerData: [] },
      { uid: "b2", emailVerified: false, disabled: true, providerData: [] },
    ]),
  ];
  for (const text of files) {
    const users = ["al@example.com user admin verified password", "b2 user disabled"];
    await imports(text, { system: "Firebase", users }, { firebase });
    assert.match(await refusal(text), /need --firebase-signer-key, .* \(1 user\)$/);
  }
});

Deno.test("Clerk's hashes are read as its column of hashers says", async () => {
  const [, textSalt, key] = OLD_HASHES["Werkzeug's PBKDF2"].split("$");
  await imports(
    lines(
      "id,username,primary_email_address,verified_email_addresses,totp_secret,password_digest,password_hasher",
      `u1,al,al@example.com,old@example.com|al@example.com,${SECRET},${BCRYPT},bcrypt`,
      `u2,,bo@example.com,old@example.org,,pbkdf2_sha512$10$${salt}$${value},pbkdf2_sha512`,
      `u3,cy,,,,${OLD_HASHES["Django's PBKDF2"]},pbkdf2_sha256_django`,
      `u4,di,,,,pbkdf2_sha256$10$${textSalt}$${key},pbkdf2_sha256`,
    ),
    {
      system: "Clerk",
      users: [
        "al user al@example.com verified password app",
        "bo@example.com user password",
        "cy user password",
        "di user password",
      ],
    },
  );
});

Deno.test("a whole Django dump gives only its users, and stops at a table of second factors", async () => {
  const row = (model: string, pk: number, fields: object) => ({ model, pk, fields });
  const user = { password: OLD_HASHES["Django's PBKDF2"], last_login: null, is_superuser: false, is_active: true };
  const dump = [
    row("auth.permission", 1, { name: "Can add user" }),
    row("mail.server", 1, { username: "smtp", password: "hunter2" }),
    row("auth.user", 1, { ...user, username: "al", is_superuser: true, is_staff: true }),
    row("auth.user", 2, { ...user, username: "bo", is_active: false, is_staff: true }),
    row("shop.order", 1, { email: "cy@example.com", status: "paid" }),
  ];
  const users = ["al user admin password", "bo user password disabled"];
  await imports(json(dump), { system: "Django", users, losses: [/staff flag/] });
  const withDevice = json([row("otp_totp.totpdevice", 1, { user: 1, key: "ab".repeat(20) }), ...dump]);
  assert.match(await refusal(withDevice), /^1: the table .* a second factor.*--ignore otp_totp.totpdevice$/);
  await imports(withDevice, { system: "Django", users: [users[0], "bo user admin password disabled"] }, {
    ignore: ["otp_totp.totpdevice"],
    columns: { admin: "is_staff" },
  });
});

Deno.test("an ASP.NET lockout counts while it runs, and only for a user who can be locked out", async () => {
  const row = (name: string, rest: string) => `${name},${OLD_HASHES["ASP.NET Identity 3"]},STAMP,${rest}`;
  await imports(
    lines(
      "UserName,PasswordHash,SecurityStamp,LockoutEnd,LockoutEnabled,TwoFactorEnabled,totp_secret,roles",
      row("al", `${PAST},1,1,${SECRET},Administrator`),
      row("bo", `${FUTURE},1,0,${SECRET},NULL`),
      row("cy", `${FUTURE},0,0,NULL,NULL`),
    ),
    { system: "ASP.NET Identity", users: ["al admin password app", "bo user password disabled", "cy user password"] },
  );
});

Deno.test("a Better Auth ban counts until it expires", async () => {
  await imports(
    lines(
      "email,emailVerified,role,banned,banReason,banExpires,password",
      `al@example.com,t,admin,t,spam,${PAST},`,
      `bo@example.com,f,user,t,spam,${FUTURE},`,
      "cy@example.com,f,user,t,,,",
    ),
    {
      system: "Better Auth",
      users: ["al@example.com admin verified", "bo@example.com user disabled", "cy@example.com user disabled"],
    },
  );
});

Deno.test("WordPress's roles come from its serialised capabilities, and a network's spammers are disabled", async () => {
  await imports(
    lines(
      "ID\tuser_login\tuser_pass\tuser_status\tspam\troles",
      `1\tal\t${OLD_HASHES["WordPress's phpass"]}\t0\t0\ta:2:{s:13:"administrator";b:1;s:6:"editor";b:0;}`,
      `2\tbo\t${OLD_HASHES["WordPress 6.8's bcrypt"]}\t0\t1\ta:1:{s:10:"subscriber";s:1:"1";}`,
    ),
    { system: "WordPress", users: ["al admin password", "bo user password disabled"] },
  );
});

Deno.test("Meteor's bcrypt is checked on the password's SHA-256", async () => {
  const services = {
    password: { bcrypt: OLD_HASHES["Django's bcrypt of SHA-256"].replace("bcrypt_sha256$", "") },
    twoFactorAuthentication: { type: "otp", secret: SECRET },
  };
  await imports(json({ _id: "a1", emails: [{ address: "al@example.com", verified: true }], services }), {
    system: "Meteor",
    users: ["al@example.com user verified password app"],
  });
});

Deno.test("Cognito's users come with their attributes, once the operator says that there are no passwords", async () => {
  const Attributes = [["sub", "a1"], ["email", "al@example.com"], ["email_verified", "true"]].map(([Name, Value]) => ({
    Name,
    Value,
  }));
  const text = json({ Users: [{ Username: "al", Attributes, Enabled: false, UserStatus: "CONFIRMED" }] });
  assert.match(await refusal(text), /none with --column password_hash=\)/);
  await imports(text, { system: null, users: ["al user al@example.com verified disabled"] }, {
    columns: { password_hash: "", id: "sub" },
    ignore: ["UserStatus"],
  });
});
