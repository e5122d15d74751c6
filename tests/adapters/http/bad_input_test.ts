import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { instance } from "../../support/instance.ts";

const JSON_TYPE = { "Content-Type": "application/json" };
const FORM_TYPE = { "Content-Type": "application/x-www-form-urlencoded" };

Deno.test("a malformed body is 400, and is not echoed", async () => {
  const { api } = await instance();
  const bodies = [
    '{"username":"alice","password":hunter2}',
    "null",
    "[]",
    '"text"',
    "[".repeat(10_000),
    '{"username":["a"],"password":{"$ne":"hunter2"}}',
    '{"username":"al\\u0000ice","password":"hunter2hunter2hunter"}',
    '{"username":"alice","password":"hunter2hunter2hu\\u0000"}',
    '{"username":"alice","password":"hunter2hunter2hu\\ud800"}',
    new Uint8Array([0x7b, 0xff, 0x7d]),
  ];
  for (const path of ["/signup", "/login"]) {
    for (const body of bodies) {
      const reply = await api.call("POST", path, { body, headers: JSON_TYPE });
      assert.ok(refused(reply, 400, "invalid_request").errors.length > 0);
      assert.doesNotMatch(reply.text, /hunter2/);
    }
  }
  for (const body of ["username=alice&password=%FF", "username=a&username=b&password=c"]) {
    refused(await api.call("POST", "/login", { body, headers: FORM_TYPE }), 400, "invalid_request");
  }
});

Deno.test("a body over 16 KiB is 413, also one that never ends", async () => {
  const { api } = await instance();
  const sized = (bytes: number) => JSON.stringify({ username: "alice", password: "x" }).padEnd(bytes);
  refused(await api.call("POST", "/login", { body: sized(16_384), headers: JSON_TYPE }), 401, "invalid_credentials");
  refused(await api.call("POST", "/login", { body: sized(16_385), headers: JSON_TYPE }), 413, "too_large");
  const body = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1000)) });
  refused(await api.call("POST", "/login", { body, headers: JSON_TYPE }), 413, "too_large");
});

Deno.test("a wrong content type is 415", async () => {
  const { api } = await instance();
  const body = JSON.stringify({ username: "alice", password: PASSWORD });
  for (const path of ["/signup", "/login", "/refresh", "/logout"]) {
    for (const headers of [{ "Content-Type": "text/plain" }, FORM_TYPE]) {
      assert.match(
        refused(await api.call("POST", path, { body, headers }), 415, "unsupported_media_type").detail,
        /application\/json/,
      );
    }
  }
});

Deno.test("a byte-order mark, a charset, a form and a lower-case bearer are accepted", async () => {
  const { api } = await instance();
  const fields = { username: "josé", password: "50% of a long pass+wörd" };
  await api.signup(fields.username, fields.password);
  const text = JSON.stringify(fields);
  const multipart = new FormData();
  for (const [name, value] of Object.entries(fields)) multipart.set(name, value);
  const ways = [
    { body: `\uFEFF${text}`, headers: JSON_TYPE },
    { body: text, headers: { "Content-Type": "Application/JSON; charset=UTF-8" } },
    {
      body: Uint8Array.from(text, (letter) => letter.charCodeAt(0)),
      headers: { "Content-Type": "application/json;charset=ISO-8859-1" },
    },
    {
      body: new Uint8Array(Uint16Array.from(`\uFEFF${text}`, (letter) => letter.charCodeAt(0)).buffer),
      headers: JSON_TYPE,
    },
    { body: text, headers: { "Content-Type": "application/json; charset=utf-8, application/json" } },
    { form: fields },
    { body: multipart },
  ];
  for (const way of ways) {
    const { accessToken } = ok(await api.call("POST", "/login", way));
    ok(await api.get("/me", { headers: { Authorization: `bearer  ${accessToken}` } }));
  }
});

Deno.test("a refresh without a token, or with a short retry key, is 400 and spends nothing", async () => {
  const { api } = await instance({ refreshGrace: 0 });
  const tokens = await api.session();
  assert.equal(refused(await api.post("/refresh"), 400, "invalid_request").errors[0].field, "refreshToken");
  assert.equal(
    refused(await api.refresh(tokens, "k".repeat(21)), 400, "invalid_request").errors[0].field,
    "X-Refresh-Retry-Key",
  );
  ok(await api.refresh(tokens, "k".repeat(22)));
});

Deno.test("an unknown path is 404, and a wrong method 405 with Allow", async () => {
  const { api } = await instance();
  refused(await api.get("/nothing"), 404, "not_found");
  const reply = await api.get("/login");
  refused(reply, 405, "method_not_allowed");
  assert.equal(reply.headers.get("Allow"), "POST");
  assert.equal((await api.call("HEAD", "/healthz")).status, 200);
});

Deno.test("no route answers 500, whatever it is sent", async () => {
  const { api, admin } = await instance({ rateLimit: "off", serviceKey: "0123456789abcdef" });
  const root = await admin();
  const operations = Object.entries<object>(ok(await api.get("/openapi.json")).paths)
    .flatMap(([path, item]) => Object.keys(item).map((method) => [method.toUpperCase(), path]))
    .filter(([, path]) => !/^\/(logout|(admin\/)?sessions|account\/(admin\/)?end-sessions)$|jwks/.test(path));
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom("", "\0", "\ud800", "__proto__", "alice", PASSWORD),
  );
  const names = fc.constantFrom(
    "username",
    "password",
    "refreshToken",
    "token",
    "newPassword",
    "roles",
    "transport",
    "cursor",
    "limit",
    "type",
    "permission",
    "return_to",
  );
  const fields = fc.dictionary(names, fc.oneof(text, fc.jsonValue({ maxDepth: 2 })));
  const segment = fc.oneof(
    fc.constantFrom("%00", "%ff", "%", "%ED%A0%80"),
    fc.string({ unit: "grapheme" }).map(encodeURIComponent),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...operations),
      fields,
      segment,
      fc.boolean(),
      async ([method, path], json, value, asForm) => {
        const form = Object.fromEntries(
          Object.entries(json).map(([name, field]) => [name, JSON.stringify(field).replace(/^"|"$/g, "")]),
        );
        const target = `${path.replace(/\{\w+\}/g, value)}?${new URLSearchParams(form)}`;
        const reply = await api.call(method, target, {
          token: root.accessToken,
          ...method !== "GET" && (asForm ? { form } : { json }),
        });
        assert.ok(reply.status < 500, reply.text);
      },
    ),
    { seed: 7, numRuns: 1500 },
  );
  ok(await api.me(root));
});
