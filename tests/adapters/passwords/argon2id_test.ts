import { hash as argon2Hash } from "@node-rs/argon2";
import bcrypt from "bcrypt";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { ARGON2ID_DECOY } from "../../../src/adapters/hash_formats/argon2.ts";
import { QueuedPasswords } from "../../../src/adapters/passwords/queued_passwords.ts";
import assert from "node:assert/strict";
import { coreInstance } from "../../support/instance.ts";

const ARGON2ID = { passwordHash: "argon2id", bcryptCost: 4 } as const;
const OWN = /^\$argon2id\$v=19\$m=19456,t=2,p=1\$[\w+/]{22}\$[\w+/]{43}$/;
const KOREAN = "가나다라마바사아자차카타파하거너더러머버서어저처커";
const passwords = () => new QueuedPasswords({ scheme: "argon2id", cost: 4, maxWaiting: 1 });

Deno.test("hashes change over at login in both directions, and no session ends", async () => {
  const before = await coreInstance({ bcryptCost: 4 });
  const after = await coreInstance(ARGON2ID, before);
  const hash = async () => (await before.stores.users.findByKey("alice"))!.passwordHash;
  await before.api.signup("alice", KOREAN);
  const session = ok(await before.api.login("alice", KOREAN));
  for (const [{ api }, form] of [[after, OWN], [before, /^\$bcrypt-sha256/]] as const) {
    const earlier = await hash();
    refused(await api.login("alice", KOREAN.slice(0, -1)), 401, "invalid_credentials");
    assert.equal(await hash(), earlier);
    ok(await api.login("alice", KOREAN.normalize("NFD")));
    const changed = await hash();
    assert.match(changed, form);
    ok(await api.login("alice", KOREAN));
    assert.equal(await hash(), changed);
  }
  ok(await after.api.refresh(session));
});

Deno.test("another system's Argon2 hash is checked on the bytes as typed, and gets Baton's parameters", async () => {
  const typed = KOREAN.normalize("NFD");
  assert.equal(await passwords().verify(typed, await argon2Hash(typed, { memoryCost: 19_456, timeCost: 2 })), true);
  assert.match(await passwords().upgrade(typed, await argon2Hash(typed, { memoryCost: 64, timeCost: 1 })), OWN);
});

Deno.test("one that has those parameters already comes to take either composition", async () => {
  const typed = KOREAN.normalize("NFD");
  const own = await passwords().upgrade(typed, await argon2Hash(typed, { memoryCost: 19_456, timeCost: 2 }));
  assert.equal(await passwords().verify(KOREAN, own), true);
  assert.equal(await passwords().upgrade(typed, own), null);
});

Deno.test("what was typed beyond a plain bcrypt hash's 72 bytes does not become the password", async () => {
  assert.equal(await passwords().upgrade(`${KOREAN}typo`, await bcrypt.hash(KOREAN, 4)), null);
});

Deno.test("while both kinds are stored, a failure does the same work whoever it names", async () => {
  const stored = [null, "", await passwords().hash(PASSWORD), await bcrypt.hash(PASSWORD, 4)];
  const [real, costs] = [bcrypt.hash, []];
  bcrypt.hash = (input, salt) => (costs.push(salt.slice(0, 7)), real(input, salt));
  try {
    for (const hash of stored) assert.equal(await passwords().verify("wrong", hash), false);
    assert.equal(await passwords().verify(PASSWORD, stored[2]), true);
  } finally {
    bcrypt.hash = real;
  }
  assert.deepEqual(costs, stored.map(() => "$2b$04$"));
});

Deno.test("the decoy is a hash that is really computed", async () => {
  const { parseOptions, verify } = await import("@node-rs/argon2");
  assert.deepEqual(parseOptions(ARGON2ID_DECOY), parseOptions(await passwords().hash(PASSWORD)));
  assert.equal(await verify(ARGON2ID_DECOY, PASSWORD), false);
});
