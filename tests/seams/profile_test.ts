import assert from "node:assert/strict";
import { decodeJwt } from "jose";
import { RESERVED_CLAIMS } from "../../src/domain/accounts/profile.ts";
import { ADA, ADMIN_KEY, AS_ADMIN, mailing } from "../features/mail/support.ts";
import { ok, PASSWORD, refused } from "../support/api.ts";
import { instance } from "../support/instance.ts";
import { SERVICE_KEY } from "../support/service.ts";

Deno.test("a user with no details has the replies and the token of a plain account", async () => {
  const { api } = await instance();
  const session = await api.session();
  assert.deepEqual(Object.keys(ok(await api.me(session))).sort(), [
    "id",
    "permissions",
    "roles",
    "sessionId",
    "username",
  ]);
  assert.deepEqual(["email", "name", "claims"].filter((name) => name in decodeJwt(session.accessToken)), []);
});

Deno.test("only an admin sets claims, and they are at the top of the next token", async () => {
  const { api, patch, patchOwn } = await mailing();
  await api.post("/signup", { username: "ada", password: PASSWORD, claims: { tenant: "own" }, emailVerified: true });
  const session = ok(await api.login("ada"));
  assert.deepEqual(ok(await patchOwn(session, { name: "Ada L.", claims: { tenant: "own" } })).claims ?? {}, {});
  const claims = { tenant: "acme", limits: { seats: [1, 2] } };
  ok(await patch("ada", { claims }));
  const next = ok(await api.refresh(session));
  const { tenant, limits, name } = decodeJwt(next.accessToken);
  assert.deepEqual({ tenant, limits, name }, { ...claims, name: "Ada L." });
  assert.deepEqual(ok(await api.me(next)).claims, claims);
});

Deno.test("no claim can take a name that the token uses, or one that is reserved", async () => {
  const { api, patch, verified } = await mailing();
  const used = Object.keys(decodeJwt((await verified()).accessToken));
  for (const name of new Set([...used, ...RESERVED_CLAIMS])) {
    const reply = await api.call("PATCH", "/admin/users/ada", {
      body: `{"claims": {"${name}": 1}}`,
      headers: { "Content-Type": "application/json" },
      ...AS_ADMIN,
    });
    assert.match(refused(reply, 400, "invalid_request").errors[0].message, new RegExp(`reserved name ${name}`));
  }
  for (const claims of [[], "text", { id: 2 ** 60 }]) refused(await patch("ada", { claims }), 400, "invalid_request");
});

Deno.test("the largest details that are allowed fit a 4 KB cookie", async () => {
  const issuer = `https://${"a".repeat(60)}.example.com/auth`;
  const { api, patch, verified } = await mailing({ issuer, signingAlg: "RS256" });
  await verified();
  const fits = async (length: number) => (await patch("ada", { claims: { x: "x".repeat(length) } })).status === 200;
  let length = 0;
  for (let step = 2048; step >= 1; step /= 2) if (await fits(length + step)) length += step;
  assert.ok(length > 1500);
  assert.equal(refused(await patch("ada", { name: "Ada" }), 400, "invalid_request").errors[0].field, "name");
  const { headers } = await api.post("/login", { username: "ada", password: PASSWORD, transport: "cookie" });
  assert.deepEqual(headers.getSetCookie().map((line) => line.split(";")[0].length <= 4096), [true, true]);
});

Deno.test("a renamed user keeps their id and sessions, and frees the old name", async () => {
  const { api, patch, patchOwn } = await mailing();
  const session = await api.session();
  const { id } = ok(await api.me(session));
  await api.signup("bob");
  refused(await patch("alice", { username: "BOB" }), 409, "username_taken");
  refused(await patchOwn(session, { username: "alicia" }), 400, "invalid_request");
  ok(await patchOwn(session, { username: "alicia", password: PASSWORD }));
  const me = ok(await api.me(ok(await api.refresh(session))));
  assert.deepEqual([me.id, me.username], [id, "alicia"]);
  refused(await api.login("alice"), 401, "invalid_credentials");
  ok(await api.signup("alice"), 201);
});

Deno.test("users are found by id and by address", async () => {
  const { api, verified, signup } = await mailing();
  const { id } = ok(await api.me(await verified()));
  await signup("aaron", ADA);
  const found = async (query: string) =>
    ok(await api.get(`/admin/users?${query}`, AS_ADMIN)).users.map(({ username }: { username: string }) => username);
  assert.deepEqual(await found(`id=${id}`), ["ada"]);
  assert.deepEqual(await found("email=ADA@example.com"), ["ada", "aaron"]);
  for (const query of ["id=nobody", "email=x@example.com", `id=${id}&email=x@example.com`, "id=", "email="]) {
    assert.deepEqual(await found(query), [], query);
  }
});

Deno.test("a name may have single spaces, and an apostrophe that a phone's curly one matches", async () => {
  const { api } = await instance();
  for (const name of ["tam.o'sample@example.com", "Jane Doe"]) ok(await api.signup(name), 201);
  for (const name of ["tam.o’sample@example.com", "jane doe"]) ok(await api.login(name));
});

Deno.test("the admin key opens the admin API and nothing else, and the audit trail names it", async () => {
  const { api } = await mailing({ serviceKey: SERVICE_KEY });
  ok(await api.post("/admin/users", { username: "ada", password: PASSWORD }, AS_ADMIN), 201);
  assert.equal(ok(await api.get("/admin/audit", AS_ADMIN)).events[0].actor, "(admin key)");
  for (const token of [SERVICE_KEY, `${ADMIN_KEY}x`]) {
    refused(await api.get("/admin/users", { token }), 401, "invalid_token");
  }
  for (const path of ["/me", "/metrics"]) assert.equal((await api.get(path, AS_ADMIN)).status, 401, path);
  assert.notEqual((await api.get("/account/admin", AS_ADMIN)).status, 200);
  refused(await (await instance()).api.get("/admin/users", AS_ADMIN), 401, "invalid_token");
});

Deno.test("renames count against the signup limit, since they too show which names are taken", async () => {
  const { api, patchOwn } = await mailing({ signupLimit: 3 });
  const session = await api.session();
  await api.signup("bob");
  refused(await patchOwn(session, { username: "bob", password: PASSWORD }), 409, "username_taken");
  refused(await patchOwn(session, { username: "bob", password: PASSWORD }), 429, "rate_limited");
});

Deno.test("an admin's form for a new user may be sent twice, but never passes a namesake off as its own", async () => {
  const { api } = await instance({ roles: { user: ["*"] } });
  const headers = { ...await api.cookieSession(), Origin: "http://localhost:8000" };
  const create = async (newUsername: string) =>
    (await api.call("POST", "/account/admin/new", { form: { newUsername, password: `${PASSWORD}!` }, headers })).status;
  await api.signup("bob");
  assert.deepEqual([await create("bob"), await create("carol"), await create("carol")], [409, 303, 303]);
});
