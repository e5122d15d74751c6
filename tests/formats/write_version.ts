// Records what this release stores: deno run -A tests/formats/write_version.ts N
// Run it once when a stored format gets a new version, and never edit or rewrite an earlier recording.

import { DatabaseSync } from "node:sqlite";
import { issueResetToken } from "../../src/application/accounts/password_reset.ts";
import { operator } from "../../src/domain/caller.ts";
import { unavailable } from "../../src/domain/errors.ts";
import { FakeClock } from "../../src/sdk/testing.ts";
import { addApp } from "../features/apps/support.ts";
import { AS_ADMIN } from "../features/mail/support.ts";
import { ok, refused } from "../support/api.ts";
import { keyHolder } from "../support/dpop.ts";
import { tempDirectory } from "../support/process.ts";
import { startRedis } from "../support/redis.ts";
import { openRecorded, type Recording, RETRY_KEY, USER_AGENT } from "./recording.ts";

async function record(withRedis: boolean): Promise<Recording> {
  using data = tempDirectory();
  await using redis = await startRedis();
  const clock = new FakeClock();
  await using baton = await openRecorded(data.path, withRedis ? redis.url : "", clock);
  const { api, ports } = baton;
  const spent = await api.session("김철수", { headers: { "User-Agent": USER_AGENT } });
  const live = ok(await api.refresh(spent, RETRY_KEY));
  const ended = await api.session("김철수");
  await api.logout(ended);
  const { token: resetToken } = await issueResetToken(ports, (await ports.users.findByKey("김철수"))!, operator("cli"));
  const { secret, recoveryCodes: [recoveryCode], logIn } = await baton.addTotp(await baton.verified());
  await baton.patch("ada", { name: "Ada", claims: { tenant: 7 } });
  const ada = { session: await logIn("ada"), secret, recoveryCode, ticket: await baton.ticket("ada") };
  const { visitor, user: { id: linkedId } } = await baton.enter();
  const { clientId, clientSecret, logIn: logInToApp } = await addApp(baton);
  await baton.enter({}, { visitor });
  const tokens = await logInToApp(visitor, { scope: "openid profile" });
  const wiki = {
    clientId,
    clientSecret: clientSecret!,
    tokens,
    browser: visitor.cookies.get("baton_refresh")!,
    linkedId,
  };
  const chosen = await addApp(baton, { name: "Docs", clientId: "docs" });
  const docs = {
    clientId: "docs",
    clientSecret: chosen.clientSecret!,
    tokens: await chosen.logIn(visitor, { scope: "openid offline_access" }),
  };
  const holder = await keyHolder(baton);
  const bound = { tokens: await holder.session("lin"), thumbprint: holder.thumbprint };
  const { id } = ok(await api.post("/admin/organizations", { name: "Acme", owner: "ada" }, AS_ADMIN), 201);
  await baton.mails();
  ok(await api.post(`/admin/organizations/${id}/invitations`, { email: "max@example.com" }, AS_ADMIN), 201);
  const acme = { id, token: await baton.link("max@example.com") };
  await ports.users.updateIndex();
  await baton.flush();
  const passkey = await baton.addPasskey(await api.session("grace"));
  const [orphan, kept] = [ok(await baton.usePasskey(passkey)), ok(await baton.usePasskey(passkey))];
  ports.sessions.listByUser = () => Promise.reject(unavailable("A store"));
  ports.outbox.release = () => Promise.resolve();
  refused(await baton.as(kept, "DELETE", `/me/passkeys/${passkey.added.id}`), 503, "unavailable");
  await baton.askReset("ada");

  using database = new DatabaseSync(`${data.path}/baton.db`);
  const schema = database.prepare("select type, name, sql from sqlite_schema where name like 'baton%'").all();
  const tables = schema.filter(({ type }) => type === "table").map((
    { name },
  ) => [name, database.prepare(`select * from ${name}`).all()]);
  const commands = [];
  for (const key of await redis.command<string[]>("KEYS", "baton:[sur]*")) {
    const type = await redis.command("TYPE", key);
    if (type === "string") commands.push(["SET", key, await redis.command("GET", key)]);
    if (type === "hash") commands.push(["HSET", key, ...await redis.command<string[]>("HGETALL", key)]);
    if (type === "zset") {
      commands.push([
        "ZADD",
        key,
        ...(await redis.command<string[]>("ZRANGE", key, "0", "-1", "WITHSCORES")).reverse(),
      ]);
    }
  }
  const sql = schema.map(({ sql }) => String(sql));
  return {
    at: clock.now(),
    spent,
    live,
    ended,
    resetToken,
    ada,
    wiki,
    orphan,
    docs,
    bound,
    acme,
    sql,
    rows: Object.fromEntries(tables),
    redis: commands,
  };
}

const recordings = { sql: await record(false), redis: await record(true) };
Deno.writeTextFileSync(new URL(`version_${Deno.args[0]}.json`, import.meta.url), JSON.stringify(recordings), {
  createNew: true,
});
