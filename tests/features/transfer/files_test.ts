import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { encodingNamed } from "../../../src/features/transfer/adapters/cli/code_pages.ts";
import { MAX_ROW_BYTES } from "../../../src/features/transfer/adapters/files/unreadable.ts";
import { fixture, HASH, type Options, problemsOf, site } from "./support.ts";

const [CSV, TSV, JSON_LIST, JSONL] = ["csv", "tsv", "json", "jsonl"].map((format) => fixture(`users.${format}`));
const HASHES = CSV.match(/\$2.{58}/g)!;
const EXPECTED = [
  { id: "1", username: "alice", roles: ["admin", "user"], enabled: true, createdAt: "2024-03-25T14:30:00.000Z" },
  {
    id: "9007199254740993",
    username: "José@example.com",
    roles: ["user"],
    enabled: true,
    createdAt: "2022-01-31T00:00:00.000Z",
  },
  { id: "1042", username: "김똠방", roles: ["user"], enabled: false, createdAt: "2023-11-02T09:05:07.000Z" },
].map((user, at) => ({ ...user, passwordHash: HASHES[[0, 2, 1][at]] }));

const SAVED: Record<string, string | Uint8Array> = {
  "CSV": CSV,
  "TSV": TSV,
  "JSON": JSON_LIST,
  "JSON Lines": JSONL,
  "JSON on one line": JSON_LIST.replace(/\s/g, ""),
  "JSON inside an object": `{"users": ${JSON_LIST}, "count": 3}`,
  "indented objects one after another": JSON_LIST.trim().slice(1, -1).replaceAll("},", "}"),
  "Spring's authorities": JSONL.replace(/"ROLE_\w+"/g, '{"authority": $&}').replaceAll('"roles"', '"authorities"'),
  "a byte-order mark": `\ufeff${JSONL}`,
  "UTF-16": Buffer.from(`\ufeff${TSV}`, "utf16le"),
  "big-endian UTF-16 with no mark": Buffer.from(CSV, "utf16le").swap16(),
  "semicolons": `sep=;\n${TSV.replaceAll("\t", ";")}`,
  "spaces after commas": CSV.replaceAll(",", ", "),
  "CRLF and blank rows": CSV.replaceAll("\n", "\r\n\r\n,,,,,\r\n"),
  "CR": CSV.replaceAll("\n", "\r"),
  "a title": `Users, "all of them\n\n${CSV}`,
  "an empty last column": CSV.replaceAll("\n", ",\n"),
  "other column names": CSV.replace(/.*/, "ID,User-Name,Encrypted Password,Authorities,ENABLED,createdAt"),
  "other truth values": CSV.replace("true", "Y").replace("false", "0").replace("true", "t"),
};

for (const [how, file] of Object.entries(SAVED)) {
  Deno.test(`a file gives the same users, wherever its chunks end: ${how}`, async () => {
    for (const chunkBytes of [1, 65_536]) {
      await using baton = await site();
      assert.equal(problemsOf(await baton.import(file, { chunkBytes })), "");
      assert.deepEqual(await baton.views(), EXPECTED);
    }
  });
}

for (const [label, hex, name] of [["cp949", "b1e88c63b9e6", "김똠방"], ["windows-1252", "8a61e9", "Šaé"]]) {
  Deno.test(`${label} is refused with its line and flag, and read with the flag`, async () => {
    await using baton = await site();
    const file = Buffer.concat([Buffer.from(`password,username\n${HASH},al\n${HASH},`), Buffer.from(hex, "hex")]);
    assert.match(problemsOf(await baton.import(file)), new RegExp(`^3: the text is not UTF-8.*--encoding ${label}`));
    await baton.import(file, { encoding: encodingNamed(label), chunkBytes: 1 });
    assert.deepEqual((await baton.users()).map(({ username }) => username), ["al", name]);
  });
}

const user = (name: string) => JSON.stringify({ username: name, password: HASH });
const BROKEN: Record<string, [string, RegExp, Options?]> = {
  "nothing in it": [" \n", /^1: the file is empty/],
  "a workbook": ["PK\x03\x04....", /^1: the file is a workbook/],
  "no header": [`alice,${HASH}\n`, /^1: the file has no header/],
  "no header and plain text": ["alice,hunter2\n", /^1: the file has no header/],
  "a user above the header": [`alice,${HASH}\nusername,password\nbob,${HASH}`, /^1: the file has no header/],
  "an unknown column name": [`Users\nusername,pw\nalice,${HASH}`, /^2: .*--column password_hash=NAME/],
  "a chosen column missing": [CSV, /^1: there is no column uid/, { columns: { id: "uid" } }],
  "a column twice": [`username,password,User Name\nalice,${HASH},bob`, /^1: two columns/],
  "a key twice": [user("al").replace("{", '{"username":"bo",'), /^1: two columns/],
  "shifted columns": [`username,password,role,id\nal,x,hunter2,${HASH}`, /^2: password_hash.*\n2: id.*\n2: roles/],
  "swapped columns": [`username,password,role\n${HASH},al,${HASH}`, /^2: username.*\n2: password_hash.*\n2: roles/],
  "a short and a long row": [`username,password,enabled\nal,${HASH}\nbo,${HASH},1,hunter2`, /^2: .*2;.*\n3: .*4;/],
  "lines inside a cell": [`username,password,bio\r\nal,${HASH},"a\r\n\r\nb"\r\n\r\nbo,hunter2,`, /^6: password_hash/],
  "an open quote": [`username,password\nal,${HASH}\n\nbo,"hunter2\ncy,x`, /^4: a quote is not closed/],
  "a quote that swallows a user": [`username,password,bio\nal,${HASH},"a\nbo,${HASH},b"`, /^2: a quote/],
  "a NULL name": [`username,password\nNULL,${HASH}`, /^2: username is empty or NULL/],
  "bad lines of JSON": [
    `${user("al")}\n{"password": hunter2}\n\n{"a":"b\n7\n${user("?")}`,
    /^2:.*\n4:.*\n5:.*\n6: user/,
  ],
  "JSON cut short": [`[\n${user("?")},\n${user("al")}`, /^2: username.*\n3: the JSON is not valid/],
  "JSON Lines cut short": [`${user("al")}\n${user("bo").slice(0, -1)}`, /^2: the JSON is not valid/],
  "bad JSON": [`[\n${user("?")},\n{"password": hunter2}]`, /^2: username.*\n3: the JSON is not valid/],
  "a comment above JSON": [`// users\n${user("al")}`, /^1: the JSON is not valid; look for a comment[^\n]*$/],
  "brackets without end": ["[".repeat(400_000), /^1: the JSON is nested deeper than the limit of 64 levels/],
  "objects without end": ['{"a":[\n'.repeat(50_000), /^33: the JSON is nested deeper/],
  "a YAML list": ["# users\n- username: al\n  password: hunter2\n", /^1: the file is YAML, which is not read/],
  "a YAML map": ["accounts:\n  al:\n    password: hunter2\n", /^1: the file is YAML, which is not read/],
  "a YAML list of users": [
    "users:\n  - username: al\n    password: hunter2\n",
    /^1: the file is YAML, which is not read/,
  ],
  "XML": [
    '<?xml version="1.0"?>\n<user>\n<username>al</username>\n<password>hunter2</password>\n</user>',
    /^1: the file is XML/,
  ],
  "a web page": ["<!DOCTYPE html>\n<title>Log in</title>", /^1: the file is HTML/],
  "LDIF": ["dn: uid=al,dc=example\nuid: al\nuserPassword: hunter2\n", /^1: the file is LDIF/],
  "TOML": ['[[users]]\nname = "al"\npassword = "hunter2"\n', /^1: the file is TOML/],
  "broken YAML": ["users:\n  al:\n    password: 'hunter2\n  bo: x\n", /^\d: the YAML is not valid/],
  "a user in YAML with no fields": ["users:\n  al: hunter2\n", /^2: a user must be a name/],
  "a user in YAML twice": [
    `users:\n  al:\n    password: ${HASH}\n  al:\n    password: ${HASH}\n`,
    /^4: username al is the same as on line 2/,
  ],
  "too much YAML": [`users:\n  al:\n${"    # a comment\n".repeat(300_000)}`, /^1: the YAML is over the limit of 4 MiB/],
  "a list of lists": [`[["al","${HASH}"]]`, /^1: a user must be a JSON object/],
};

for (const [fault, [file, problem, options]] of Object.entries(BROKEN)) {
  Deno.test(`a file is refused by line, and no secret is repeated: ${fault}`, async () => {
    await using baton = await site();
    const report = await baton.import(file, options);
    assert.match(problemsOf(report), problem);
    assert.doesNotMatch(JSON.stringify(report), /hunter2|abcdefgh/);
    assert.equal(await baton.storedCount(), 0);
  });
}

const ENDLESS = [["", "x"], ["", " "], ["email,password\n", ","], ['email,password\n"', "x\n"], [
  '{"email":"a","password":"',
  "x",
], [
  '[{"email":"a","b":[',
  "{},\n",
]];
for (const [start, filler] of ENDLESS) {
  Deno.test(`a row without end is refused without reading on: ${JSON.stringify(start + filler)}`, async () => {
    await using baton = await site();
    let read = 0;
    async function* endless() {
      yield Buffer.from(start);
      for (; read < 100 * MAX_ROW_BYTES; read += 1200) yield Buffer.alloc(1200, filler);
    }
    assert.match(problemsOf(await baton.import(endless())), /^[12]: the row is longer than the limit of 64 KiB/);
    assert.ok(read < 2 * MAX_ROW_BYTES);
  });
}

Deno.test("a row may be exactly as long as the limit", async () => {
  await using baton = await site();
  const file = (bytes: number) => `username,password,bio\n\n${`al,${HASH},`.padEnd(bytes, "x")}\n`;
  assert.match(problemsOf(await baton.import(file(MAX_ROW_BYTES + 1))), /^3: the row is longer/);
  assert.equal((await baton.import(file(MAX_ROW_BYTES))).imported, 1);
});
