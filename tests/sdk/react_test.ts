import assert from "node:assert/strict";
import { createClient } from "baton-auth/client";
import { BatonProvider, useUser } from "baton-auth/react";
import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { PASSWORD } from "../support/api.ts";
import { instance } from "../support/instance.ts";

function Greeting() {
  const { user, isLoading } = useUser();
  return isLoading ? "loading" : user?.username ?? "stranger";
}

Deno.test("a server renders the user that it is given, asks nothing, and never shows the shared client's", async () => {
  const { baton } = await instance();
  let calls = 0;
  const client = createClient({
    url: "http://localhost:8000",
    fetch: async (request) => (calls++, await baton.routes.request(request)),
  });
  await client.signup("alice", PASSWORD);
  await client.login("alice", PASSWORD);
  await client.getUser();
  calls = 0;
  const render = (initialUser) =>
    renderToString(createElement(BatonProvider, { client, initialUser }, createElement(Greeting)));
  assert.deepEqual([undefined, null, { username: "bob" }].map(render), ["loading", "stranger", "bob"]);
  assert.equal(calls, 0);
  assert.throws(() => renderToString(createElement(Greeting)), /need a <BatonProvider/);
});
