// Measures an import's time and peak memory, and how a running server answers meanwhile. Needs GNU time.
// deno run -A bench/import.ts [sqlite|postgres] [users] [csv|jsonl|json|nested]
import { ok } from "../tests/support/api.ts";
import { startPostgres } from "../tests/support/postgres.ts";
import { mustRun, sleep, tempDirectory } from "../tests/support/process.ts";
import { isolated, SECRET, startService, taskArguments, type Variables } from "../tests/support/service.ts";

const HASH = "$2b$04$abcdefghijklmnopqrstuuCi15uRb1eH7NAlJ/TgeJertyknQpYn2";
const [store = "sqlite", count = "100000", format = "csv"] = Deno.args;

/** Random ids and names are the worst case for the indexes. */
function* fileText(): Generator<string> {
  const [start, end] = { json: ["[", "]"], nested: ['{"export":{"accounts":[', "]}}"] }[format] ?? ["", ""];
  yield format === "csv" ? "id,username,email,email_verified,password_hash,roles,enabled,created_at\n" : start;
  for (let index = 0; index < Number(count); index++) {
    const username = `${crypto.randomUUID().slice(0, 6)}${index}`;
    const user = {
      id: crypto.randomUUID(),
      username,
      email: `${username}@example.com`,
      email_verified: true,
      password_hash: HASH,
      roles: "ROLE_USER",
      enabled: true,
      created_at: new Date(1.6e12 + index * 1000).toISOString(),
    };
    const { id, ...fields } = user;
    const json = JSON.stringify(format === "nested" ? { id, fields } : user);
    if (format === "csv") yield `${Object.values(user).join(",")}\n`;
    else yield format === "jsonl" ? `${json}\n` : `${index > 0 ? "," : ""}${json}`;
  }
  yield end;
}

async function timed(variables: Variables, args: string[]): Promise<string> {
  const report = `${variables.BATON_DATA_DIR}/time`;
  const command = ["-o", report, "-f", "%e %M", Deno.execPath(), ...taskArguments("baton"), ...args];
  const output = await mustRun("time", command, isolated(variables));
  const [seconds, kibibytes] = Deno.readTextFileSync(report).split(" ").map(Number);
  return `${seconds} s, peak ${Math.round(kibibytes * 1024 / 1e6)} MB: ${output.trim()}`;
}

using directory = tempDirectory();
await using postgres = store === "postgres" ? await startPostgres({ settings: ["fsync=on"] }) : undefined;
const variables = { BATON_DATA_DIR: directory.path, BATON_SECRET: SECRET, DATABASE_URL: postgres?.url ?? "" };
Deno.writeTextFileSync(`${directory.path}/users`, [...fileText()].join(""));
await using service = await startService(variables);
let tokens = await service.api.session();

let importing = true;
const imported = timed(variables, ["user", "import", "users"]).finally(() => importing = false);
const waitsMs: number[] = [];
let failures = 0;
while (importing) {
  const startedAt = performance.now();
  const reply = await (waitsMs.length % 2 ? service.api.refresh(tokens) : service.api.login("alice"));
  waitsMs.push(Math.round(performance.now() - startedAt));
  if (reply.status === 200) tokens = ok(reply);
  else failures++;
  await sleep(50);
}
waitsMs.sort((a, b) => a - b);
console.log(`${store}, ${format}: ${await imported}`);
console.log(
  `${waitsMs.length} logins and refreshes meanwhile, ${failures} failed; ` +
    `median ${waitsMs[waitsMs.length >> 1]} ms, slowest ${waitsMs.at(-1)} ms`,
);
console.log(await timed(variables, ["user", "export", "exported.jsonl"]));
