import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { DatabaseSync } from "node:sqlite";
import { rotateRefresh } from "../../src/application/rotate_refresh.ts";
import { operator } from "../../src/domain/caller.ts";
import { FakeClock } from "../../src/sdk/testing.ts";
import { appAt, assertEnded } from "../features/apps/support.ts";
import { AS_ADMIN } from "../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../support/api.ts";
import { MINUTE } from "../support/instance.ts";
import { tempDirectory } from "../support/process.ts";
import { openRecorded, type Recording, RETRY_KEY, USER_AGENT } from "./recording.ts";

/** By file name. */
export const RECORDED: [string, Record<"sql" | "redis", Recording>][] = readdirSync(import.meta.dirname!)
  .filter((name) => name.endsWith(".json"))
  .map((name) => [name, JSON.parse(Deno.readTextFileSync(`${import.meta.dirname}/${name}`))]);

export async function opensWhole(recording: Recording, redisUrl = "") {
  using data = tempDirectory();
  {
    using database = new DatabaseSync(`${data.path}/baton.db`);
    for (const statement of recording.sql) database.exec(statement);
    for (const [table, rows] of Object.entries(recording.rows)) {
      for (const row of rows) {
        const columns = Object.keys(row);
        database.prepare(`insert into ${table} (${columns}) values (${columns.map(() => "?")})`).run(
          ...Object.values(row),
        );
      }
    }
  }
  await using baton = await openRecorded(data.path, redisUrl, new FakeClock(recording.at + MINUTE));
  const { api } = baton;
  const { spent, live, ended, resetToken } = recording;
  assert.equal(ok(await api.get("/sessions", { token: live.accessToken })).sessions[0].userAgent, USER_AGENT);
  refused(await api.me(ended), 401, "token_revoked");
  assert.equal(ok(await api.refresh(spent, RETRY_KEY)).refreshToken, live.refreshToken);
  ok(await api.me(ok(await api.refresh(live))));
  refused(await api.refresh(spent), 401, "refresh_token_reused");
  ok(await api.login("김철수"));
  ok(await api.post("/password-reset", { token: resetToken, newPassword: `${PASSWORD}!` }), 204);
  assert.equal((await baton.stores.audit.list({ limit: 99 })).at(-1)?.type, "user_created");

  if (!recording.ada) return;
  const { session, secret, recoveryCode, ticket } = recording.ada;
  const { email, name, claims, amr } = ok(await api.me(ok(await api.refresh(session))));
  assert.deepEqual([email, name, claims, amr], ["ada@example.com", "Ada", { tenant: 7 }, ["pwd", "otp", "mfa"]]);
  assert.equal((await baton.stores.users.search({ text: "@example.com", limit: 9 })).items[0].name, "Ada");
  assert.match(await baton.link(), /^bt1\./);
  ok(await baton.finish(ticket, await baton.nextCode(secret)));
  ok(await baton.finish(await baton.ticket(email), recoveryCode));
  if (!recording.wiki) return;
  const { tokens, browser, linkedId } = recording.wiki;
  const app = appAt(api, recording.wiki);
  assert.equal(ok(await app.userInfo(tokens)).sub, linkedId);
  const renewed = ok(await app.refresh(tokens));
  const { visitor, user } = await baton.enter();
  assert.deepEqual([user.id, (await app.logIn(visitor, { id_token_hint: tokens.id_token })).id.sub], [
    linkedId,
    linkedId,
  ]);
  ok(await api.post("/logout", { refreshToken: browser }), 204);
  await assertEnded(app, renewed);
  if (!recording.orphan) return;

  refused(await api.me(recording.orphan), 401, "token_revoked");
  refused(await api.refresh(recording.orphan), 401, "invalid_refresh_token");
  assert.equal((await baton.stores.users.findByKey("grace"))!.removals.count, 1);

  if (!recording.docs) return;
  const docs = appAt(api, recording.docs);
  assert.equal(ok(await docs.userInfo(ok(await docs.refresh(recording.docs.tokens)))).sub, linkedId);
  const { tokens: bound, thumbprint: keyThumbprint } = recording.bound!;
  refused(await api.refresh(bound), 401, "invalid_proof");
  assert.ok((await rotateRefresh(baton.ports, { ...bound, caller: { ...operator("app"), keyThumbprint } })).isBound);
  const { id, token } = recording.acme!;
  ok(await api.post("/invitations/signup", { token, username: "max", password: PASSWORD }), 201);
  const { members } = ok(await api.get(`/admin/organizations/${id}/members`, AS_ADMIN));
  assert.deepEqual(members.map(({ username, roles }) => `${username} ${roles}`), ["ada owner", "max member"]);
}
