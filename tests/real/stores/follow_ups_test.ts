import assert from "node:assert/strict";
import { userNamed } from "../../../src/application/accounts/manage_users.ts";
import { aSession, atOnce, aUser } from "../../contracts/fixtures.ts";
import { sessionStore } from "../../contracts/session_store.ts";
import { addApp } from "../../features/apps/support.ts";
import { ADMIN_KEY, AS_ADMIN, NEW_PASSWORD } from "../../features/mail/support.ts";
import { ok, refused } from "../../support/api.ts";
import { instanceOn } from "../../support/instance.ts";
import { eventually, sleep, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { startRedis } from "../../support/redis.ts";
import { baton, startService } from "../../support/service.ts";
import { Visitor } from "../../support/visitor.ts";
import { PAST_STALENESS_MS } from "./faults.ts";

testWith(
  ["redis-server"],
  "what is changed while Redis is away is finished when it is back, with no repeat",
  async () => {
    using data = tempDirectory();
    await using redis = await startRedis();
    const variables = { BATON_DATA_DIR: data.path, REDIS_URL: redis.url, BATON_ADMIN_KEY: ADMIN_KEY };
    await using first = await startService(variables);
    await using second = await startService(variables);
    const [ofAlice, ofBob] = [await first.api.session("alice"), await first.api.session("bob")];
    const { token } = ok(await first.api.post("/admin/users/alice/reset-link", undefined, AS_ADMIN));
    await redis.command("SAVE");
    await redis.kill();

    ok(await first.api.post("/password-reset", { token, newPassword: NEW_PASSWORD }), 204);
    assert.match(
      refused(await first.api.call("DELETE", "/admin/users/bob", AS_ADMIN), 503, "unavailable").detail,
      /is saved/,
    );
    await first.kill();
    assert.equal((await baton({ BATON_DATA_DIR: data.path }, ["outbox", "retry"])).code, 0);
    await redis.start();

    await eventually(
      "the sessions are gone",
      async () => (await redis.command<string[]>("KEYS", "baton:s:*")).length === 0,
    );
    await sleep(PAST_STALENESS_MS);
    for (const tokens of [ofAlice, ofBob]) refused(await second.api.me(tokens), 401, "token_revoked");
    ok(await second.api.login("alice", NEW_PASSWORD));
    const types = ok(await second.api.get("/admin/audit", AS_ADMIN)).events.map(({ type }: { type: string }) => type);
    assert.deepEqual(types.slice(0, 4), ["login", "user_deleted", "password_reset", "password_reset_issued"]);
  },
);

testWith(
  ["redis-server"],
  "the Redis commands of a refresh, a login or a logout do not grow with the user's other sessions",
  async () => {
    using data = tempDirectory();
    await using redis = await startRedis();
    await using baton = await instanceOn({ dataDir: data.path, redisUrl: redis.url, adminKey: ADMIN_KEY });
    const { api, stores, clock } = baton;
    const visitor = new Visitor(api);
    await visitor.logIn();
    await api.session();
    const app = await addApp(baton, { backchannelLogoutUri: "http://127.0.0.1:1/" });
    let tokens = await app.logIn(visitor);
    const { id: userId, securityVersion } = await userNamed(baton.ports, "alice");

    async function commandsOf(work: () => Promise<unknown>) {
      await redis.command("CONFIG", "RESETSTAT");
      await work();
      const counts = [
        ...(await redis.command("INFO", "commandstats")).matchAll(
          /cmdstat_(?!client|config|info|hello)\w+:calls=(\d+)/g,
        ),
      ];
      return counts.reduce((sum, [, calls]) => sum + Number(calls), 0);
    }
    const costs = async () => [
      await commandsOf(async () => tokens = ok(await app.refresh(tokens))),
      await commandsOf(async () => api.logout(ok(await api.login("alice")))),
      await commandsOf(async () => ok(await app.redeem(await app.code(visitor)))),
    ];
    await costs();
    const few = await costs();
    const grant = { clientId: "app_other", scopes: ["offline_access"] };
    await atOnce(400, () => stores.sessions.create(aSession(clock.now(), { userId, securityVersion, grant })));
    assert.deepEqual(await costs(), few);

    for (let count = 0; count < 300; count++) await stores.users.create(aUser());
    baton.ports.outboxWorker = { ...baton.ports.outboxWorker, wake() {} };
    const everyone = await commandsOf(async () => ok(await api.call("DELETE", "/admin/sessions", AS_ADMIN), 204));
    assert.ok(everyone < 30, `${everyone} commands`);
  },
);

testWith(
  ["redis-server"],
  "sessions are listed one by one under an ACL that lacks the commands for several",
  async () => {
    using data = tempDirectory();
    await using redis = await startRedis({ config: ["user default on nopass ~* +@all -mget -zunion"] });
    await using baton = await instanceOn({ dataDir: data.path, redisUrl: redis.url });
    await sessionStore["a list can leave grants out, or be of several users"](baton.stores, baton.clock);
    assert.match(await redis.command("INFO", "errorstats"), /NOPERM/);
  },
);
