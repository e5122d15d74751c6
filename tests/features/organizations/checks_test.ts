import { Hono } from "hono";
import { createClient } from "../../../src/sdk/client.ts";
import { createLocalJWKSet, decodeJwt, jwtVerify } from "jose";
import assert from "node:assert/strict";
import { createAdminClient } from "../../../src/sdk/admin.ts";
import { connectBaton } from "../../../src/sdk/hono.ts";
import type { BatonEnv } from "../../../src/sdk/middleware/hono_layer.ts";
import { createTestBaton } from "../../../src/sdk/testing.ts";
import { documented } from "../../sdk/documented.ts";
import { Api, ok, PASSWORD, refused } from "../../support/api.ts";
import { keyHolder } from "../../support/dpop.ts";
import { instance, intercepted, MINUTE, SECOND } from "../../support/instance.ts";
import { SERVICE_KEY } from "../../support/service.ts";
import { ADA, ADMIN_KEY, AS_ADMIN, mailing } from "../mail/support.ts";
import { withTeam } from "./support.ts";
/** An app with the remote middleware, which counts its questions about members. */
function appBeside({ baton, clock }) {
  const asked = [];
  const remote = connectBaton({
    url: "http://internal",
    serviceKey: SERVICE_KEY,
    clock,
    fetch: (url, init) => (String(url).includes("/memberships") && asked.push(url), baton.routes.request(url, init)),
  });
  const idOf = (c) => c.req.param("id");
  const app = new Hono<BatonEnv>().use(remote.authenticate({ apiKeys: true }))
    .get("/organizations/:id", remote.requireMember(idOf), (c) => c.json(c.var.membership))
    .get("/organizations/:id/invite", remote.requireMember(idOf, "members:invite"), (c) => c.json({}))
    .get("/organizations/:id/typo", remote.requireMember(idOf, undefined), (c) => c.json({}));
  return { app: Api.of(app), asked };
}

Deno.test("a check asks once, and a change is felt within a second everywhere and logs no one out", async () => {
  const team = await withTeam();
  const { olga, acme, acmeId, clock, asAdmin } = team;
  const calls = [];
  const other = await mailing({ organizations: "users" }, {
    clock,
    stores: intercepted(team.stores, (call) => calls.push(call)),
  });
  const [{ app, asked }, max] = [appBeside(team), await team.person("max")];
  async function seen() {
    clock.advance(SECOND + 1);
    const [remote, proxy] = [await app.get(acme, max), await other.api.get(`/verify?organization=${acmeId}`, max)];
    assert.deepEqual([proxy.status, proxy.headers.get("X-Organization-Roles") ?? undefined], [
      remote.status,
      remote.body.roles?.join(),
    ]);
    return remote.body.roles?.join() ?? remote.status;
  }
  const put = (roles) => asAdmin("PUT", `${acme}/members/${max.id}`, { roles });
  assert.deepEqual([await seen(), await seen(), asked.length], [403, 403, 1]);
  await put(["admin"]);
  assert.deepEqual([await seen(), await seen(), await seen(), asked.length], ["admin", "admin", "admin", 2]);
  assert.equal(calls.filter((call) => call.startsWith("organizations")).length, 2);
  for (
    const [change, outcome] of [
      [() => put(["member"]), "member"],
      [() => olga.call("DELETE", `${acme}/members/${max.id}`), 403],
      [() => put(["admin"]), "admin"],
      [() => olga.call("DELETE", acme), 403],
    ]
  ) {
    await change();
    assert.equal(await seen(), outcome);
  }
  ok(await team.api.refresh(max));
  ok(await team.api.get("/me", max));
});

Deno.test("one session is in two organisations at once, and neither's permissions mix with any other", async () => {
  const team = await withTeam({ apiKeys: "on" });
  const { api, acme, acmeId } = team;
  const [{ app }, max] = [appBeside(team), await team.member("max")];
  const own = await team.found(max, "Own");
  assert.deepEqual(ok(await app.get(acme, max)), { organizationId: acmeId, roles: ["member"], permissions: [] });
  ok(await app.get(`${own}/invite`, max));
  for (const path of [`${acme}/invite`, `${acme}/typo`, "/organizations/..%2F"]) {
    refused(await app.get(path, max), 403, "forbidden");
  }
  refused(await app.get(acme, { token: (await team.admin()).accessToken }), 403, "forbidden");
  const ownId = own.split("/")[2];
  ok(await api.get(`/verify?organization=${ownId}&organization_permission=members:invite`, max));
  for (
    const query of [
      `organization=${acmeId}&organization_permission=members:invite`,
      `organization=${ownId}&permission=members:invite`,
      `organization=${ownId}&organization=${acmeId}`,
      "organization=",
      "organization_permission=members:invite",
    ]
  ) refused(await api.get(`/verify?${query}`, max), 403, "forbidden");

  const key = { token: ok(await max.call("POST", "/me/api-keys", { name: "CI" }), 201).key };
  assert.deepEqual(ok(await app.get(own, key)).roles, []);
  refused(await api.call("DELETE", own, key), 403, "forbidden");
});

Deno.test("the organisation's token has the membership and outlasts nothing, and no claim passes for a membership", async () => {
  const team = await withTeam();
  const { api, acme, acmeId, clock, olga } = team;
  const { app } = appBeside(team);
  await team.add("eve@example.com", {
    username: "eve",
    claims: { org_id: acmeId, org_roles: ["owner"], plan: "free" },
  });
  const eve = { token: ok(await api.login("eve")).accessToken };
  assert.equal(ok(await api.get("/me", eve)).claims.org_id, acmeId);
  refused(await app.get(acme, eve), 403, "forbidden");

  const max = await team.member("max", ["admin"]);
  clock.advance(10 * MINUTE);
  const { accessToken: token, expiresIn } = ok(await max.call("POST", `${acme}/token`));
  const keys = createLocalJWKSet(ok(await api.get("/.well-known/jwks.json")));
  const { payload } = await jwtVerify(token, keys, {
    audience: "baton",
    typ: "at+jwt",
    currentDate: new Date(clock.now()),
  });
  assert.deepEqual([payload.sub, payload.org_id, payload.org_roles, payload.org_permissions, payload.permissions], [
    max.id,
    acmeId,
    ["admin"],
    ["members:*"],
    [],
  ]);
  assert.ok(expiresIn <= 300 && payload.exp === decodeJwt(max.token).exp);
  await olga.call("DELETE", `${acme}/members/${max.id}`);
  refused(await app.get(acme, { token }), 403, "forbidden");

  const holder = await keyHolder(team);
  const bound = ok(await holder.call("POST", `${acme}/token`, { token: (await holder.session("olga")).accessToken }));
  assert.equal(decodeJwt(bound.accessToken).cnf.jkt, holder.thumbprint);
  const headers = await api.cookieSession("olga");
  clock.advance(20 * MINUTE);
  assert.ok(ok(await api.post(`${acme}/token`, undefined, { headers })).expiresIn > 890);
});

Deno.test("a test's Baton has organisations, and feels a change at once", async () => {
  const baton = await createTestBaton({ organizations: "users" });
  const app = new Hono<BatonEnv>().use(baton.authenticate())
    .get("/:id", baton.requireMember((c) => c.req.param("id")), (c) => c.text(c.var.membership.roles.join()));
  const [, bob] = [await baton.loginAs("ada"), await baton.loginAs("bob")];
  const { id } = await baton.createOrganization("Acme", "ada");
  const statuses = [];
  for (const roles of [undefined, ["member"], null]) {
    if (roles !== undefined) await baton.setMember(id, "bob", roles);
    statuses.push((await app.request(`/${id}`, bob)).status);
  }
  assert.deepEqual(statuses, [403, 200, 403]);
  await assert.rejects((await createTestBaton()).createOrganization("Acme", "ada"), /organizations: "users"/);
});

Deno.test("both clients have every route of organisations, and keep to the OpenAPI document", async () => {
  const team = await withTeam();
  const { fetch, untried } = await documented(team);
  const options = { url: "http://localhost:8000", fetch, clock: team.clock };
  const [olga, guest, admin] = [
    createClient(options),
    createClient(options),
    createAdminClient({ ...options, adminKey: ADMIN_KEY }),
  ];
  await olga.login("olga", PASSWORD);
  let changes = 0;
  olga.organizations.subscribe(() => changes++);
  const max = await team.person("max");
  await guest.login("max", PASSWORD);
  for (const [index, calls] of [olga.organizations, admin.organizations].entries()) {
    const { id } = await calls.create("Team", "olga");
    assert.deepEqual([(await calls.rename(id, "Crew")).name, (await calls.get(id)).name], ["Crew", "Crew"]);
    await calls.invite(id, { email: "max@example.com" });
    const token = await team.link("max@example.com");
    assert.equal((await guest.organizations.readInvitation(token)).entrance, "login");
    assert.equal((await guest.organizations.join(token)).id, id);
    assert.equal(decodeJwt((await guest.organizations.getToken(id)).accessToken).org_id, id);
    await calls.invite(id, { email: `new${index}@example.com` });
    await guest.organizations.signUp(await team.link(`new${index}@example.com`), {
      username: `new${index}`,
      password: PASSWORD,
    });
    await calls.invite(id, { email: ADA });
    await calls.withdrawInvitation(id, (await calls.listInvitations(id))[0].id);
    assert.deepEqual((await calls.setRoles(id, max.id, ["admin"])).roles, ["admin"]);
    await calls.removeMember(id, max.id);
    assert.equal((await calls.listMembers(id)).members.length, 2);
    await assert.rejects(calls.removeMember(id, ""), TypeError);
    await calls.delete(id);
    assert.deepEqual((await calls.list()).organizations.map(({ name }) => name), ["Acme"]);
  }
  assert.deepEqual([untried(/^(\/admin)?\/(organizations|invitations)/), changes], [[], 5]);
});

Deno.test("a removal by an instance with shorter tokens is not forgotten before the answer is", async () => {
  const team = await withTeam({ accessTtl: "1h" });
  const other = await instance({ accessTtl: "1m", organizations: "users", adminKey: AS_ADMIN.token }, team);
  for (const [index, minutes] of [5, 25].entries()) {
    const max = await team.member(`max${index}`);
    const check = () => max.call("GET", `/verify?organization=${team.acmeId}`);
    assert.equal((await check()).status, 200);
    ok(await other.api.call("DELETE", `/admin${team.acme}/members/${max.id}`, AS_ADMIN), 204);
    team.clock.advance(minutes * MINUTE);
    assert.equal((await check()).status, 403);
  }
});
