import assert from "node:assert/strict";
import { readSettings, settingWarnings } from "../../../src/adapters/settings/settings.ts";
import { SETTINGS } from "../../../src/adapters/settings/table.ts";
import { ROOT, SECRET } from "../../support/service.ts";

function problems(environment: Record<string, string>) {
  try {
    readSettings(environment);
    return [];
  } catch (error) {
    return (error as Error).message.split("\n");
  }
}

Deno.test("the defaults are the documented ones, and an empty value is unset", () => {
  const settings = readSettings({ BATON_ACCESS_TTL: "", DATABASE_URL: " " });
  assert.partialDeepStrictEqual(settings, {
    port: 8000,
    host: "127.0.0.1",
    issuer: "http://localhost:8000",
    audience: "baton",
    signingAlg: "EdDSA",
    accessTtl: 900_000,
    refreshTtl: 14 * 86_400_000,
    sessionTtl: 90 * 86_400_000,
    refreshGrace: 10_000,
    revocationStaleness: 1000,
    maxSessions: 20,
    bcryptCost: 12,
    passwordMinLength: 15,
    signup: "open",
    rateLimit: "on",
  });
  assert.deepEqual(Object.fromEntries(settings.roles), { admin: ["*"], user: [] });
  assert.deepEqual(settingWarnings(settings), []);
  assert.match(settingWarnings(readSettings({ BATON_BCRYPT_COST: "9" }))[0], /^BATON_BCRYPT_COST/);
});

Deno.test("durations are seconds, or have a unit", () => {
  const read = (text: string) => readSettings({ BATON_REFRESH_GRACE: text }).refreshGrace;
  assert.deepEqual(["0", "900", "250ms", "1s", "15m", "2h", "30d"].map(read), [
    0,
    900_000,
    250,
    1000,
    900_000,
    7_200_000,
    2_592_000_000,
  ]);
});

Deno.test("every bad value gets one line, which names the setting and not the value", () => {
  const bad = {
    PORT: "80a",
    DATABASE_URL: "mysql://u:hunter2@h/d",
    REDIS_URL: "redis://:hunter2@a,b",
    BATON_SECRET: "hunter2",
    BATON_ISSUER: "example.com",
    BATON_SIGNING_ALG: "HS256",
    BATON_ACCESS_TTL: "0",
    BATON_REFRESH_TTL: "1.5d",
    BATON_MAX_SESSIONS: "0",
    BATON_BCRYPT_COST: "3",
    BATON_PASSWORD_MIN_LENGTH: "7",
    BATON_SIGNUP: "yes",
    BATON_ROLES: "{admin}",
    BATON_TRUSTED_PROXIES: "10.0.0.0/33",
    BATON_ALLOWED_ORIGINS: "*",
    BATON_SERVICE_KEY: "hunter2",
  };
  const lines = problems(bad);
  assert.deepEqual(lines.map((line) => line.split(" ")[0]), Object.keys(bad));
  assert.ok(lines.every((line) => line.includes(" must ") && !line.includes("hunter2")));
});

Deno.test("settings that need each other say so", () => {
  assert.match(problems({ DATABASE_URL: "postgres://h/d" }).join(), /^BATON_SECRET is required with DATABASE_URL/);
  assert.match(
    problems({ BATON_COOKIE_DOMAIN: "ample.com", BATON_ISSUER: "https://example.com" }).join(),
    /^BATON_COOKIE_DOMAIN/,
  );
  assert.deepEqual(problems({ DATABASE_URL: "postgresql://h/d", BATON_SECRET: SECRET }), []);
  assert.throws(() => readSettings({}, { accesTtl: "1m" } as object), /accesTtl is not a setting/);
});

Deno.test("roles are refused if malformed, or too large for a cookie", () => {
  const large = { editor: Array.from({ length: 100 }, (_, i) => `resource${i}:write`) };
  for (const roles of [[], { "a,b": [] }, { a: "*" }, { a: ["po*sts"] }, { a: [""] }, large]) {
    assert.match(problems({ BATON_ROLES: JSON.stringify(roles) }).join(), /^BATON_ROLES/);
  }
});

Deno.test("REDIS_URL chooses a single server, Sentinel or Cluster", () => {
  const read = (text: string) => readSettings({ REDIS_URL: text }).redisUrl;
  assert.partialDeepStrictEqual(read("rediss://me:p%40ss@[::1]/2?ca=/ca.pem"), {
    mode: "single",
    tls: true,
    username: "me",
    password: "p@ss",
    nodes: [{ host: "::1", port: 6379 }],
    database: 2,
    caFile: "/ca.pem",
  });
  assert.partialDeepStrictEqual(read("redis+sentinel://a,b:1/main/1"), {
    mode: "sentinel",
    masterName: "main",
    database: 1,
    nodes: [{ host: "a", port: 26379 }, { host: "b", port: 1 }],
  });
  assert.equal(read("redis+cluster://a,b")?.mode, "cluster");
  for (
    const url of [
      "redis+sentinel://a",
      "redis+cluster://a/1",
      "redis://a/x",
      "redis://a?tls=1",
      "redis://:%@a",
      "http://a",
    ]
  ) {
    assert.match(problems({ REDIS_URL: url }).join(), /^REDIS_URL/, url);
  }
});

Deno.test("the manual lists every setting", () => {
  const page = Deno.readTextFileSync(`${ROOT}/docs/settings.md`);
  assert.deepEqual(
    Object.values(SETTINGS).map(({ variable }) => variable).filter((name) => !page.includes(`\`${name}\``)),
    [],
  );
});
