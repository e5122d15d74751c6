import assert from "node:assert/strict";
import { createTestBaton, type TestSession } from "baton-auth/testing";
import { createBoard, ROLES } from "./board.tsx";

async function setUp() {
  const baton = await createTestBaton({ roles: ROLES });
  const app = createBoard(baton);
  const send = (session: TestSession | null, method: string, path: string, text?: string) =>
    app.request(path, {
      method,
      headers: { ...session?.headers, "Content-Type": "application/json" },
      body: text === undefined ? undefined : JSON.stringify({ text }),
    });
  return { baton, send, admin: await baton.loginAs("ada", { roles: ["admin"] }), user: await baton.loginAs("bob") };
}

Deno.test("an admin writes, edits and deletes posts", async () => {
  const { send, admin } = await setUp();
  const { id } = await (await send(admin, "POST", "/posts", "Hello")).json();
  await send(admin, "PUT", `/posts/${id}`, "Hello again");
  assert.deepEqual(await (await send(admin, "GET", "/posts")).json(), [{ id, author: "ada", text: "Hello again" }]);
  assert.equal((await send(admin, "POST", "/posts", " ")).status, 400);
  assert.equal((await send(admin, "DELETE", `/posts/${id}`)).status, 204);
  assert.equal((await send(admin, "DELETE", `/posts/${id}`)).status, 404);
});

Deno.test("a user may only read, and a visitor not even that", async () => {
  const { send, admin, user } = await setUp();
  const post = await (await send(admin, "POST", "/posts", "Hello")).json();
  const changes = [
    ["POST", "/posts"],
    ["PUT", `/posts/${post.id}`],
    ["DELETE", `/posts/${post.id}`],
    ["POST", "/write"],
    ["POST", `/edit/${post.id}`],
    ["POST", `/delete/${post.id}`],
  ];
  for (const [method, path] of changes) assert.equal((await send(user, method, path, "Mine")).status, 403);
  assert.deepEqual(await (await send(user, "GET", "/posts")).json(), [post]);
  assert.equal((await send(null, "GET", "/posts")).status, 401);
});

Deno.test("a reader stays in when the access token expires, and is out after a logout", async () => {
  const { baton, send, user } = await setUp();
  baton.clock.advance(20 * 60_000);
  const renewed = await send(user, "GET", "/posts");
  assert.equal(renewed.status, 200);
  assert.ok(renewed.headers.has("X-Refresh-Token"));
  await baton.logout(user);
  assert.equal((await send(user, "GET", "/posts")).status, 401);
});

Deno.test("a form that is sent twice posts once, and a refused one comes back as a page with its text", async () => {
  const baton = await createTestBaton({ roles: ROLES });
  const [app, { headers }] = [createBoard(baton), await baton.loginAs("ada", { roles: ["admin"] })];
  const send = (path: string, form: Record<string, string>) =>
    app.request(path, { method: "POST", headers, body: new URLSearchParams(form) });
  for (const text of ["Hello", "Hello", "Another", "Another"]) {
    assert.equal((await send("/write", { id: "one", text })).status, 303);
  }
  assert.equal((await (await app.request("/posts", { headers })).json()).length, 2);

  assert.equal((await send("/edit/one", { text: "Mine", shown: "An older text" })).status, 409);
  for (const _ of [1, 2]) assert.equal((await send("/delete/one", {})).status, 303);
  const body = new URLSearchParams({ text: "My <draft>" });
  const loggedOut = await app.request("/write", { method: "POST", body });
  assert.equal(loggedOut.status, 401);
  assert.match(await loggedOut.text(), /You are logged out.*value="My &lt;draft&gt;"/s);
  const late = await send("/edit/one", { text: "My <edit>" });
  assert.equal(late.status, 404);
  assert.match(await late.text(), /role="alert">That post has been deleted.*value="My &lt;edit&gt;"/s);
});
