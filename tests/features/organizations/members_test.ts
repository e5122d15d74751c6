import assert from "node:assert/strict";
import { FakeClock } from "../../../src/adapters/memory/fake_clock.ts";
import { deleteUser, userNamed } from "../../../src/application/accounts/manage_users.ts";
import { operator } from "../../../src/domain/caller.ts";
import {
  readOrganizationFile,
  writeOrganizationFile,
} from "../../../src/features/organizations/adapters/json/organization_file.ts";
import { importOrganizations, wholeOrganizations } from "../../../src/features/organizations/application/transfer.ts";
import { allMemoryStores } from "../../../src/memory_storage.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { intercepted } from "../../support/instance.ts";
import { Visitor } from "../../support/visitor.ts";
import { addApp, appAt } from "../apps/support.ts";
import { AS_ADMIN, mailing } from "../mail/support.ts";
import { withTeam } from "./support.ts";
Deno.test("organisations are off until their setting is given, and then no one is a member of any", async () => {
  const on = await withTeam();
  const { api } = await mailing({}, on);
  refused(await api.get("/organizations", on.olga), 404, "not_found");
  refused(await api.get(`/verify?organization=${on.acmeId}`, on.olga), 403, "forbidden");
  assert.ok(!ok(await api.get("/.well-known/openid-configuration")).scopes_supported.includes("organizations"));
  await assert.rejects(mailing({ organizationRoles: { boss: ["*"] } }), /must have "owner"/);
});

Deno.test("a user creates, renames and deletes an organisation, and the application and the audit trail hear of it", async () => {
  const { olga, member, events, flush, asAdmin, log } = await withTeam();
  events.length = 0;
  const made = ok(await olga.call("POST", "/organizations", { name: " Büro 42 " }), 201);
  assert.deepEqual(made, { id: made.id, name: "Büro 42", roles: ["owner"] });
  const path = `/organizations/${made.id}`;
  for (const name of ["...", "two\nlines", "x".repeat(101), "\u3164"]) {
    refused(await olga.call("PATCH", path, { name }), 400, "invalid_request");
  }
  assert.deepEqual(ok(await olga.call("PATCH", path, { name: "Büro" })), { ...made, name: "Büro", permissions: ["*"] });
  const max = await member("max", ["member"], path);
  for (const [method, json] of [["PATCH", { name: "Mine" }], ["DELETE"]]) {
    refused(await max.call(method, path, json), 403, "forbidden");
  }
  ok(await olga.call("PUT", `${path}/members/${max.id}`, { roles: ["admin"] }));
  ok(await max.call("DELETE", `${path}/members/${max.id}`), 204);
  ok(await olga.call("DELETE", path), 204);
  assert.deepEqual(ok(await olga.call("GET", "/organizations")).organizations.map(({ name }) => name), ["Acme"]);

  await flush();
  assert.deepEqual(
    events.filter(({ type }) => !type.startsWith("user")).map(({ type, data }) => `${type} ${data.name ?? data.roles}`)
      .sort(),
    [
      "membership.created member",
      "membership.created owner",
      "membership.deleted admin",
      "membership.updated admin",
      "organization.created Büro 42",
      "organization.deleted Büro",
      "organization.updated Büro",
    ],
  );
  const trail = ok(await asAdmin("GET", `/audit?userId=${max.id}&type=member_changed`)).events;
  assert.deepEqual(trail.map(({ actor, detail }) => `${actor} ${detail.split(": ")[1]}`), [
    "max left",
    "olga roles member -> admin",
    "(admin key) joined as member",
  ]);
  assert.doesNotMatch(log.join(), /"level":"error"/);
});

Deno.test("who may create one, and how many a day, is limited", async () => {
  const closed = await withTeam({ organizations: "admins" });
  refused(await closed.olga.call("POST", "/organizations", { name: "Mine" }), 403, "forbidden");
  ok(await closed.api.post("/organizations", { name: "Mine" }, { token: (await closed.admin()).accessToken }), 201);
  const { olga, found } = await withTeam();
  for (let count = 0; count < 50; count++) await found(olga, `Team ${count}`);
  refused(await olga.call("POST", "/organizations", { name: "More" }), 429, "rate_limited");
  const names = new Set();
  for (let cursor = ""; cursor !== null;) {
    const page = ok(await olga.call("GET", `/organizations?limit=7&cursor=${cursor}`));
    for (const { name } of page.organizations) assert.ok(!names.has(name) && names.add(name));
    cursor = page.nextCursor;
  }
  assert.equal(names.size, 51);
});

Deno.test("no one grants a permission that they lack, or changes a member who has more", async () => {
  const organizationRoles = { owner: ["*"], admin: ["members:*"], billing: ["invoices:read"], member: [] };
  const { olga, member, person, acme, rolesIn } = await withTeam({ organizationRoles });
  const [ann, max, bea, eve] = [
    await member("ann", ["admin"]),
    await member("max"),
    await member("bea", ["billing"]),
    await person("eve"),
  ];
  const put = (by, whom, roles) => by.call("PUT", `${acme}/members/${whom.id}`, { roles });
  for (
    const [by, whom, roles] of [[ann, max, ["owner"]], [ann, ann, ["admin", "billing"]], [ann, olga, ["admin"]], [
      ann,
      bea,
      [],
    ], [max, max, ["admin"]]]
  ) {
    refused(await put(by, whom, roles), 403, "forbidden");
  }
  for (const [by, whom] of [[ann, olga], [ann, bea], [max, ann]]) {
    refused(await by.call("DELETE", `${acme}/members/${whom.id}`), 403, "forbidden");
  }
  refused(
    await ann.call("POST", `${acme}/invitations`, { email: "x@example.com", roles: ["billing"] }),
    403,
    "forbidden",
  );
  refused(await put(olga, max, ["member", "root"]), 400, "invalid_request");
  refused(await put(olga, eve, ["member"]), 404, "not_found");
  ok(await put(ann, max, ["member", "admin", "member"]));
  assert.deepEqual(await rolesIn(), { olga: "owner", ann: "admin", max: "admin,member", bea: "billing" });
  assert.deepEqual(ok(await ann.call("GET", "/me")).permissions, []);
});

Deno.test("the last owner cannot leave, step down, be removed or be deleted, but one of two can", async () => {
  const { olga, member, acme, asAdmin, rolesIn, ports, api } = await withTeam();
  const max = await member("max");
  ok(await olga.call("PUT", `${acme}/members/${olga.id}`, { roles: ["admin", "owner"] }));
  for (
    const attempt of [
      () => olga.call("DELETE", `${acme}/members/${olga.id}`),
      () => olga.call("PUT", `${acme}/members/${olga.id}`, { roles: ["admin"] }),
      () => asAdmin("DELETE", `${acme}/members/${olga.id}`),
      () => olga.call("DELETE", "/me", { password: PASSWORD }),
      () => asAdmin("DELETE", "/users/olga"),
    ]
  ) assert.match(refused(await attempt(), 409, "last_owner").detail, /Acme/);
  await assert.rejects(deleteUser(ports, await userNamed(ports, "olga"), operator("cli")), { code: "last_owner" });
  ok(await api.me({ accessToken: olga.token }));

  ok(await olga.call("PUT", `${acme}/members/${max.id}`, { roles: ["member", "owner"] }));
  ok(await olga.call("DELETE", "/me", { password: PASSWORD }), 204);
  assert.deepEqual(await rolesIn(), { max: "owner,member" });
});

Deno.test("however two owners race on two instances, an owner remains", async () => {
  const moves = [
    (api, path, me) => api.call("DELETE", `${path}/members/${me.id}`, me),
    (api, path, me, other) => api.call("DELETE", `${path}/members/${other.id}`, me),
    (api, path, me) => api.call("PUT", `${path}/members/${me.id}`, { token: me.token, json: { roles: ["member"] } }),
    (api, _, me) => api.call("DELETE", `/admin/users/id:${me.id}`, AS_ADMIN),
  ];
  let [state, isRacing, round] = [29, false, 0];
  const dawdle = async () => {
    state = Math.imul(state ^ state >>> 15, 0x2c1b3c6d) + 0x9e3779b9 | 0;
    for (let turns = isRacing ? (state >>> 8) % 60 : 0; turns > 0; turns--) await undefined;
  };
  const clock = new FakeClock();
  const stores = allMemoryStores(clock);
  const [one, other] = [
    await withTeam({ rateLimit: "off" }, { clock, stores: intercepted(stores, dawdle) }),
    await mailing({ organizations: "users" }, { clock, stores: intercepted(stores, dawdle) }),
  ];
  for (const [first, second] of moves.flatMap((a) => moves.flatMap((b) => Array(4).fill([a, b])))) {
    const a = await one.person(`a${round++}`);
    const path = await one.found(a, "Race");
    const b = await one.member(`b${round}`, ["owner"], path);
    isRacing = true;
    const replies = await Promise.all([first(one.api, path, a, b), second(other.api, path, b, a)]);
    isRacing = false;
    assert.ok(
      replies.some(({ status }) => status < 300) && replies.every(({ status }) => status < 500),
      `round ${round}`,
    );
    assert.ok(Object.values(await one.rolesIn(path)).includes("owner"), `round ${round}`);
  }
});

Deno.test("no route or page of an organisation tells a stranger that it exists, or reaches another's members or invitations", async () => {
  const { api, olga, member, person, found, acme, acmeId, invite, rolesIn, asAdmin } = await withTeam();
  const [max, eve] = [await member("max"), await person("eve")];
  await invite("new@example.com");
  const [{ id: invitationId }] = ok(await olga.call("GET", `${acme}/invitations`)).invitations;
  const evil = (await found(eve, "Evil")).split("/")[2];
  const routes = Object.entries<object>(ok(await api.get("/openapi.json")).paths).filter(([path]) =>
    path.includes("organizations/{id}")
  )
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, { requestBody }]) => ({ path, method: method.toUpperCase(), requestBody }))
    );
  assert.ok(routes.length > 45);
  const values = { name: "Taken", email: "eve@example.com", roles: ["owner"] };
  async function ask({ path, method, requestBody }, id) {
    const fields = Object.keys(requestBody?.content["application/json"]?.schema.properties ?? {}).filter((name) =>
      name in values
    );
    const url = path.replace("{id}", id).replace("{userId}", max.id).replace("{invitationId}", invitationId);
    const body = path.startsWith("/account")
      ? method === "POST" && { form: { ...values, roles: "owner", user: "eve" } }
      : fields.length > 0 && { json: Object.fromEntries(fields.map((name) => [name, values[name]])) };
    const { status, text, headers } = await api.call(method, url, { token: eve.token, ...body });
    return { status, text: text.replaceAll(id, "ID"), to: headers.get("Location")?.replaceAll(id, "ID") };
  }
  for (const route of routes) {
    const [name, real] = [`${route.method} ${route.path}`, await ask(route, acmeId)];
    assert.deepEqual(real, await ask(route, `org_${"x".repeat(22)}`), name);
    assert.ok(
      real.status === (route.path.includes("/admin/") ? 403 : 404) || real.to.includes("not_in_organization"),
      name,
    );
    if (!/\{(userId|invitationId)\}/.test(route.path)) continue;
    const crossed = await ask(route, evil);
    assert.ok(crossed.status >= 303 && !/max|new@example|Acme/.test(crossed.text), name);
  }
  assert.deepEqual([await rolesIn(), await rolesIn(`/organizations/${evil}`)], [{ olga: "owner", max: "member" }, {
    eve: "owner",
  }]);
  assert.deepEqual(ok(await asAdmin("GET", `${acme}/invitations`)).invitations.map(({ id }) => id), [invitationId]);
  assert.equal(ok(await asAdmin("GET", acme)).name, "Acme");
  assert.deepEqual(ok(await eve.call("GET", `/organizations/${evil}/members?q=max`)).members, []);
});

Deno.test("an app learns a user's organisations only with that scope, and only while they are on", async () => {
  const baton = await withTeam();
  const [app, olga] = [await addApp(baton), new Visitor(baton.api)];
  await olga.logIn("olga");
  const listed = async (scope) => ok(await app.userInfo(await app.logIn(olga, { scope }))).organizations;
  assert.deepEqual(await listed("openid organizations"), [{ id: baton.acmeId, name: "Acme", roles: ["owner"] }]);
  assert.equal(await listed("openid profile"), undefined);
  const off = appAt((await mailing({}, baton)).api, app);
  const elsewhere = new Visitor((await mailing({}, baton)).api);
  await elsewhere.logIn("olga");
  assert.equal((await off.logIn(elsewhere, { scope: "openid organizations" })).scope, "openid");
});

Deno.test("an export brings organisations to another store with their ids, or names what is wrong and writes nothing", async () => {
  const from = await withTeam();
  await from.member("max", ["admin"]);
  await from.found(from.olga, "=Zoë's");
  let file = "";
  await writeOrganizationFile(wholeOrganizations(from.ports), (text) => Promise.resolve(void (file += text)));
  const { ports, stores, api } = await mailing({ organizations: "users" });
  const bring = (text) =>
    importOrganizations(ports, readOrganizationFile(new TextEncoder().encode(text)), operator("cli"));
  await stores.users.create(await from.stores.users.findByKey("olga"));
  await assert.rejects(bring(file), /Organisation 2 of the file: members.\d.userId is no user's id/);
  await stores.users.create(await from.stores.users.findByKey("max"));
  await assert.rejects(bring(file.replaceAll('"owner"', '"member"')), /must have an owner/);
  await assert.rejects(bring(file.replace('"admin"', '"root"')), /BATON_ORGANIZATION_ROLES/);
  assert.deepEqual([await bring(file), await bring(file)], [{ imported: 2, skipped: 0 }, { imported: 0, skipped: 2 }]);
  for (const path of ["/organizations", `${from.acme}/members`]) {
    assert.deepEqual(ok(await api.get(`/admin${path}`, AS_ADMIN)), ok(await from.asAdmin("GET", path)));
  }
});
