import assert from "node:assert/strict";
import { createLogger } from "../../../src/adapters/log/logger.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { coreInstance, MINUTE } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";

Deno.test("the audit trail tells who did what, from where and when; rotations are only counted", async () => {
  const { api, clock, admin } = await coreInstance({ serviceKey: SERVICE_KEY });
  const { accessToken: token } = await admin();
  const first = await api.session();
  await api.login("alice", "wrong");
  await api.refresh(first);
  clock.advance(MINUTE);
  await api.post("/refresh", { refreshToken: first.refreshToken }, { from: "203.0.113.9" });
  await api.logout(await api.session());
  await api.call("PUT", "/admin/users/alice/roles", { token, json: { roles: ["admin"] } });
  await api.call("DELETE", "/admin/users/alice", { token });

  const { events } = ok(await api.get("/admin/audit?username=ALICE", { token }));
  assert.deepEqual(events.map(({ type, actor }: Record<string, string>) => `${type} by ${actor}`).reverse(), [
    "user_created by alice",
    "login by alice",
    "login_failed by null",
    "token_reused by null",
    "login by alice",
    "logout by alice",
    "roles_changed by root",
    "user_deleted by root",
  ]);
  assert.partialDeepStrictEqual(events[4], {
    at: new Date(clock.now()).toISOString(),
    address: "203.0.113.9",
    username: "alice",
  });
  const { nextCursor } = ok(await api.get("/admin/audit?type=login&limit=2", { token }));
  assert.equal(ok(await api.get(`/admin/audit?type=login&cursor=${nextCursor}`, { token })).events[0].username, "root");

  const { text } = await api.get("/metrics", { token: SERVICE_KEY });
  for (
    const line of [
      'baton_rotations_total{outcome="rotated"} 1',
      'baton_rotations_total{outcome="reused"} 1',
      "baton_hash_queue_waiting 0",
      "baton_revocation_copy_age_seconds 0",
    ]
  ) {
    assert.ok(text.split("\n").includes(line), line);
  }
  assert.match(text, /duration_seconds_count\{method="DELETE",route="\/admin\/users\/:username",status="204"\} 1/);
});

Deno.test("service routes need the key, and are off without one", async () => {
  const [on, off] = [await coreInstance({ serviceKey: SERVICE_KEY }), await coreInstance()];
  const root = await on.admin();
  for (const path of ["/metrics", "/revocations", "/verifier-settings"]) {
    refused(await on.api.get(path), 401, "missing_token");
    for (const token of [root.accessToken, SERVICE_KEY.slice(1)]) {
      refused(await on.api.get(path, { token }), 401, "invalid_token");
    }
    assert.equal((await on.api.get(path, { token: SERVICE_KEY })).status, 200);
    refused(await off.api.get(path, { token: SERVICE_KEY }), 404, "not_found");
  }
});

Deno.test("a request's log line has the id that its reply carries", async () => {
  const { api, log } = await coreInstance();
  for (const [offered, expected] of [["trace-1", /^trace-1$/], ['a b"', /^[\da-f-]{36}$/]] as const) {
    const id = (await api.login("alice", "wrong", { headers: { "X-Request-Id": offered } })).headers.get(
      "X-Request-Id",
    )!;
    assert.match(id, expected);
    assert.partialDeepStrictEqual(JSON.parse(log.at(-1)!), {
      level: "info",
      requestId: id,
      route: "/login",
      status: 401,
      code: "invalid_credentials",
    });
  }
});

Deno.test("an event that the audit trail cannot take goes to the log, and the login stands", async () => {
  const { api, stores, log } = await coreInstance();
  stores.audit.append = () => Promise.reject(unavailable("The database"));
  ok(await api.me(await api.session()));
  assert.ok(log.some((line) => /audit record not stored.*"type":"login"/.test(line)));
});

Deno.test("an unexpected fault is a plain 500, with its cause in the log alone", async () => {
  const { api, stores, log } = await coreInstance();
  stores.users.findByKey = () => Promise.reject(new Error("inner detail"));
  assert.doesNotMatch(refused(await api.login("alice"), 500, "internal_error").detail, /inner detail/);
  assert.match(log.at(-1)!, /inner detail/);
});

Deno.test("text cannot break out of a log line, for programs or on a terminal", () => {
  const value = "a\nb\u001b[2J\u009b\u202e\u2028";
  for (const pretty of [false, true]) {
    const lines: string[] = [];
    createLogger({ level: "info", pretty, write: (line) => lines.push(line) }).log("info", "seen", { value });
    assert.match(lines[0], /^[ -~]+$/);
    if (pretty) assert.match(lines[0], /^\d\d:\d\d:\d\d INFO {2}seen value=/);
    else assert.equal(JSON.parse(lines[0]).value, value);
  }
});

Deno.test("an untrusted peer that sends X-Forwarded-For is warned of once, and a trusted one never", async () => {
  const { api, log } = await coreInstance({ trustedProxies: ["10.0.0.1"] });
  for (const from of ["10.0.0.1", "172.18.0.1", "172.18.0.1", "172.18.0.2"]) {
    await api.login("alice", PASSWORD, { from, headers: { "X-Forwarded-For": "203.0.113.9" } });
  }
  const warnings = log.map((line) => JSON.parse(line)).filter(({ level }) => level === "warn");
  assert.deepEqual(warnings.map(({ message }) => /^\S+ sent X-Forwarded-For/.exec(message)?.[0]), [
    "172.18.0.1 sent X-Forwarded-For",
  ]);
});
