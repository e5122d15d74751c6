import assert from "node:assert/strict";
import { userNamed } from "../../../src/application/accounts/manage_users.ts";
import { liveSessions } from "../../../src/application/sessions/live_sessions.ts";
import { unavailable } from "../../../src/domain/errors.ts";
import { type Api, ok, PASSWORD, refused, type Reply, type Tokens } from "../../support/api.ts";
import { coreInstance, intercepted, SECOND } from "../../support/instance.ts";

const newPassword = "an entirely different password";

type Act = (api: Api, sessions: { alice: Tokens; root: Tokens }) => Promise<Reply>;

const CHANGES: Record<string, Act> = {
  "a password change": (api, { alice }) =>
    api.post("/me/password", { currentPassword: PASSWORD, newPassword }, { token: alice.accessToken }),
  "a disabling": (api, { root }) => api.post("/admin/users/alice/disable", undefined, { token: root.accessToken }),
  "a deletion": (api, { root }) => api.call("DELETE", "/admin/users/alice", { token: root.accessToken }),
};

/** An instance whose store calls go through `before`, beside a plain one. */
async function setUp(before: (call: string) => unknown) {
  const plain = await coreInstance();
  const sessions = { alice: await plain.api.session(), root: await plain.admin() };
  let armed = false;
  const tampered = await coreInstance({}, {
    clock: plain.clock,
    stores: intercepted(plain.stores, (call) => armed && before(call)),
  });
  armed = true;
  return { plain, tampered, sessions };
}

/** Runs `inner` whole before the nth store call of `outer`, for every n. */
async function everyInterleaving(outer: Act, inner: Act, check: (replies: Reply[], api: Api) => Promise<void>) {
  for (let position = 0;; position++) {
    let calls = 0;
    let innerReply: Reply | undefined;
    const { plain, tampered, sessions } = await setUp(async () => {
      if (calls++ === position) innerReply = await inner(plain.api, sessions);
    });
    const outerReply = await outer(tampered.api, sessions);
    if (!innerReply) return assert.ok(position >= 5);
    plain.clock.advance(2 * SECOND);
    await check([outerReply, innerReply], plain.api);
  }
}

async function assertDead(api: Api, login: Reply) {
  if (login.status !== 200) return assert.ok([401, 403].includes(login.status), login.text);
  refused(await api.me(login.body), 401, "token_revoked");
  refused(await api.refresh(login.body), 401, "invalid_refresh_token");
}

const login: Act = (api) => api.login("alice");

for (const [name, change] of Object.entries(CHANGES)) {
  Deno.test(`${name} at any point of a login leaves it no live session`, () =>
    everyInterleaving(login, change, async ([loggedIn, changed], api) => {
      assert.ok(changed.status < 300, changed.text);
      await assertDead(api, loggedIn);
    }));

  Deno.test(`a login at any point of ${name} leaves no live session`, () =>
    everyInterleaving(change, login, async ([changed, loggedIn], api) => {
      assert.ok(changed.status < 300, changed.text);
      await assertDead(api, loggedIn);
    }));

  Deno.test(`after a crash between the stores in ${name}, no old session can be refreshed or is listed`, async () => {
    for (const crashAt of ["revocationLog.append", "sessions.listByUser", "sessions.delete"]) {
      const { plain, tampered, sessions } = await setUp((call) => {
        if (call === crashAt) throw unavailable("A store");
      });
      refused(await change(tampered.api, sessions), 503, "unavailable");
      plain.clock.advance(2 * SECOND);
      if (crashAt !== "revocationLog.append") refused(await plain.api.me(sessions.alice), 401, "token_revoked");
      const user = await userNamed(plain.ports, "alice").catch(() => null);
      if (user) assert.deepEqual(await liveSessions(plain.ports, user), []);
      refused(await plain.api.refresh(sessions.alice), 401, "invalid_refresh_token");
      refused(await plain.api.me(sessions.alice), 401, "token_revoked");
    }
  });
}

Deno.test("a password change at any point never undoes a disabling", () =>
  everyInterleaving(CHANGES["a password change"], CHANGES["a disabling"], async ([changed], api) => {
    await assertDead(api, changed);
    for (const password of [PASSWORD, newPassword]) assert.notEqual((await api.login("alice", password)).status, 200);
  }));

Deno.test("a hash upgrade never overwrites a new password", async () => {
  const plain = await coreInstance({ bcryptCost: 4 });
  const sessions = { alice: await plain.api.session(), root: await plain.admin() };
  const stores = intercepted(
    plain.stores,
    (call) => call === "users.replace" && CHANGES["a password change"](plain.api, sessions),
  );
  const costly = await coreInstance({ bcryptCost: 5 }, { clock: plain.clock, stores });
  refused(await costly.api.login("alice"), 401, "invalid_credentials");
  ok(await plain.api.login("alice", newPassword));
});

Deno.test("an admin whose removal crashed half-way has no power, and another instance finishes the job", async () => {
  const removals = [["DELETE", "", undefined], ["POST", "/disable", undefined], ["PUT", "/roles", {
    roles: [],
  }]] as const;
  for (const [method, path, json] of removals) {
    const { plain, tampered, sessions } = await setUp((call) => {
      if (call === "revocationLog.append") throw unavailable("A store");
    });
    const removed = await plain.admin("removed");
    const remove = (api: Api) =>
      api.call(method, `/admin/users/removed${path}`, { json, token: sessions.root.accessToken });
    refused(await remove(tampered.api), 503, "unavailable");
    assert.ok([401, 403].includes((await plain.api.get("/admin/users", { token: removed.accessToken })).status));
    await tampered.flush();
    plain.clock.advance(5 * SECOND);
    await plain.flush();
    refused(await plain.api.me(removed), 401, "token_revoked");
  }
});
