import assert from "node:assert/strict";
import { Hono } from "hono4";
import { Api, PASSWORD } from "../support/api.ts";
import { Visitor } from "../support/visitor.ts";
import { instance } from "../support/instance.ts";

Deno.test("the pages work mounted in an app on Hono 4", async () => {
  const { baton, api } = await instance({ issuer: "http://localhost:8000/auth" });
  await api.signup("alice");
  const app = new Hono().route("/auth", baton.routes).use(baton.authenticate()).get(
    "/",
    (c) => c.text(c.var.user.username),
  );
  const visitor = new Visitor(Api.of(app));
  const form = await visitor.go("/auth/account/login?return_to=/");
  assert.match(form.text, /action="\/auth\/account\/login/);
  assert.equal((await visitor.submit(form, { username: "alice", password: PASSWORD })).text, "alice");
});
