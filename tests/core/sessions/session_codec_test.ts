import assert from "node:assert/strict";
import * as fc from "fast-check";
import type { RetryMark } from "../../../src/domain/sessions/retry.ts";
import { isReadable, type Session } from "../../../src/domain/sessions/session.ts";
import { packRetry, packSalt, unpackRetry, unpackSalt } from "../../../src/domain/sessions/session_codec.ts";
import { aSession } from "../../contracts/fixtures.ts";

const NOW = 1_800_000_000_000;
const usual = aSession(NOW, { salt: "s" });
const proof = { methods: ["fed", "otp", "mfa"], at: NOW - 1500, wayIds: [] } as const;

const SALTS: [string, Partial<Session>][] = [
  ["s", {}],
  ["s.pwd.7", { proof: { methods: ["pwd"], at: NOW - 7, wayIds: [] } }],
  ["s.pwd.-7", { proof: { methods: ["pwd"], at: NOW + 7, wayIds: [] } }],
  ["s.fed+otp+mfa.1500", { proof }],
  ["s;ways=a-1+b_2.fed+otp+mfa.1500", { proof: { ...proof, wayIds: ["a-1", "b_2"] } }],
  ["s.pwd.0.first~last", { browserId: "first", replacedId: "last" }],
  ["s.pwd.0.first.app_1.", { browserId: "first", grant: { clientId: "app_1", scopes: [] } }],
  [
    "s.fed+otp+mfa.1500.first.app_1.openid notes.read a:b/c",
    { proof, browserId: "first", grant: { clientId: "app_1", scopes: ["openid", "notes.read", "a:b/c"] } },
  ],
];

Deno.test("each kind of session is packed in its stored form, and unpacks to itself", () => {
  for (const [packed, fields] of SALTS) {
    const session = { ...usual, ...fields };
    assert.equal(packSalt(session), packed);
    assert.deepEqual({ ...usual, ...unpackSalt(packed, usual) }, session);
  }
});

Deno.test("each kind of retry mark is packed as before, and a key never passes for a network", () => {
  const marks: [string | null, RetryMark | null][] = [
    [null, null],
    ["abc", { keyHash: "abc" }],
    ["net~0", { networkHash: "net", lateRun: 0, isRecovered: false }],
    ["~2!", { networkHash: "", lateRun: 2, isRecovered: true }],
  ];
  for (const [packed, mark] of marks) assert.deepEqual([packRetry(mark), unpackRetry(packed)], [packed, mark]);
});

Deno.test("no value turns one kind of session into another: it comes back as it was, or is refused", async () => {
  const word = fc.string({ unit: fc.constantFrom("a", "a", "a", "1", ".", "~"), minLength: 1, maxLength: 4 });
  const origin = fc.oneof(
    fc.constant({}),
    fc.record({ browserId: word, replacedId: word }, { noNullPrototype: true }),
    fc.tuple(word, word, fc.array(word, { maxLength: 2 }))
      .map(([browserId, clientId, scopes]) => ({ browserId, grant: { clientId, scopes } })),
  );
  const outcomes = new Set();
  await fc.assert(
    fc.property(word, fc.constantFrom(0, 3, 0.5), origin, (salt, ageMs, fields) => {
      const session = { ...usual, salt, proof: { methods: ["pwd" as const], at: NOW - ageMs, wayIds: [] }, ...fields };
      let packed;
      try {
        packed = packSalt(session);
      } catch {
        return void outcomes.add("refused");
      }
      outcomes.add("packed");
      assert.deepEqual({ ...usual, ...unpackSalt(packed, usual) }, session);
    }),
    { seed: 22, numRuns: 3000 },
  );
  assert.equal(outcomes.size, 2);
});

Deno.test("a form of a later release is nobody's grant, and cannot be used", () => {
  for (const packed of ['s.{"key":"k"}', "s.pwd.0.5", "s.pwd.0.first~last.app_1.openid"]) {
    const session = { ...usual, ...unpackSalt(packed, usual) };
    assert.deepEqual([session.grant, session.browserId, isReadable(session)], [null, usual.id, false], packed);
  }
});
