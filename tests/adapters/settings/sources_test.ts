import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readConfiguration } from "../../../src/adapters/settings/configuration.ts";
import { onPort, readSettings } from "../../../src/adapters/settings/settings.ts";
import { storePlace } from "../../../src/adapters/settings/store_place.ts";
import { SETTINGS } from "../../../src/adapters/settings/table.ts";
import { unknownNameWarnings } from "../../../src/adapters/settings/unknown_names.ts";
import { tempDirectory } from "../../support/process.ts";
import { SECRET } from "../../support/service.ts";

Deno.test("an unknown BATON_ name gets the nearest real one, and no value is shown", async () => {
  const cases = {
    BATON_ACESS_TTL: "BATON_ACCESS_TTL",
    BATON_PORT: "PORT",
    BATON_DATABASE_URL: "DATABASE_URL",
    BATON_SECRET_FIEL: "BATON_SECRET_FILE",
    baton_signup: "BATON_SIGNUP",
    "BATON_SECRET: hunter2": "BATON_SECRET=value",
  };
  for (const [name, nearest] of Object.entries(cases)) {
    const [warning] = await unknownNameWarnings({ [name]: "hunter2" });
    assert.ok(warning.endsWith(` ${nearest}.`) && !warning.includes("hunter2"), warning);
  }
  assert.deepEqual(await unknownNameWarnings({ BATON_LOGIN_URL: "x" }), [
    "BATON_LOGIN_URL is not a setting, and is ignored.",
  ]);
  await assert.rejects(
    readConfiguration({ DATABASE_URL: "postgres://db/baton", BATON_SECERT: SECRET }),
    /BATON_SECRET is required.*\nBATON_SECERT is not a setting/,
  );
});

Deno.test("real names, other programs' names and those that Kubernetes sets get no warning", async () => {
  const names = "BATON_SECRET BATON_SECRET_FILE HOME BATON_URL BATON_SERVICE_HOST BATON_PORT BATON_PORT_80_TCP_ADDR";
  assert.deepEqual(await unknownNameWarnings(Object.fromEntries(names.split(" ").map((n) => [n, "tcp://x:80"]))), []);
});

Deno.test("every secret and URL can come from a file, however an editor saved it", () => {
  const unmarked = Object.values(SETTINGS).filter((one) =>
    /(SECRET|KEY|URL|ISSUER)$/.test(one.variable) && !one.allowsFile
  );
  assert.deepEqual(unmarked, []);
  using directory = tempDirectory();
  const path = `${directory.path}/value`;
  for (const saved of [SECRET, `${SECRET}\n`, `\uFEFF${SECRET}\r\n`]) {
    Deno.writeTextFileSync(path, saved);
    assert.equal(readSettings({ BATON_SECRET_FILE: path, BATON_SECRET: "" }).secret, SECRET);
  }
  Deno.writeFileSync(path, Buffer.from(`\uFEFF${SECRET}\r\n`, "utf16le"));
  assert.equal(readSettings({ BATON_SECRET_FILE: path, DATABASE_URL: "postgres://db/baton" }).secret, SECRET);
  assert.equal(readSettings({ BATON_SECRET_FILE: "/missing" }, { secret: SECRET }).secret, SECRET);
});

Deno.test("a file that gives no value is refused by name, without its path or content", () => {
  using directory = tempDirectory();
  const path = `${directory.path}/hunter2`;
  const refuses = (environment: Record<string, string>, expected: RegExp) =>
    assert.throws(
      () => readSettings(environment),
      ({ message }: Error) => expected.test(message) && !/hunter2/.test(message),
    );
  refuses({ BATON_SECRET_FILE: path }, /^BATON_SECRET_FILE .*no such file\.$/);
  refuses({ BATON_SECRET_FILE: directory.path }, /it is a directory/);
  refuses({ BATON_SECRET_FILE: path, BATON_SECRET: SECRET }, /^BATON_SECRET and BATON_SECRET_FILE are both set/);
  const contents = [["\n", /empty/], ["a\0b", /not UTF-8/], ["hunter2", /must be like/], [
    "redis://a\nb",
    /several/,
  ]] as const;
  for (const [content, expected] of contents) {
    Deno.writeTextFileSync(path, content);
    refuses({ REDIS_URL_FILE: path }, expected);
  }
});

Deno.test("only the default issuer follows the port that the server got", () => {
  assert.equal(onPort(readSettings({ PORT: "0" }), 81).issuer, "http://localhost:81");
  assert.equal(onPort(readSettings({ BATON_ISSUER: "http://localhost:8000" }), 81).issuer, "http://localhost:8000");
});

Deno.test("a store's place never holds a password", () => {
  const place = (databaseUrl: string) => storePlace({ databaseUrl, dataDir: "" });
  assert.equal(place("postgres://u:p@ss@a:1,b/baton?password=x"), "Postgres (a:1,b/baton)");
  for (const url of ["postgres://u:pa/ss@a/baton", "postgres://u:pa?ss@a/baton", "postgres://a/b?password=x@y"]) {
    assert.equal(place(url), "Postgres (at DATABASE_URL)");
  }
});
