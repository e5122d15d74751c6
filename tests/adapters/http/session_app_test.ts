import { Hono } from "hono";
import { Api, ok, refused } from "../../support/api.ts";
import assert from "node:assert/strict";
import { composed, instance } from "../../support/instance.ts";
import { createServices } from "../../../src/adapters/http/routing/services.ts";
import { createSessionApp } from "../../../src/adapters/http/session_app.ts";

Deno.test("a session needs nothing else loaded, and a load that fails is a 503 that takes the instance out", async () => {
  const composition = await composed({}, {});
  await (await instance({ bcryptCost: 4 }, composition)).api.signup("alice");
  composition.ports.passwords.verify = () => Promise.resolve(true);
  let loads = 0;
  const load = () =>
    ++loads <= 2 ? Promise.reject(new Error("gone")) : Promise.resolve(new Hono().all("*", (c) => c.json("whole")));
  const api = Api.of(createSessionApp(createServices(composition), load));
  const tokens = ok(await api.refresh(ok(await api.login("alice"))));
  ok(await api.me(tokens));
  ok(await api.get("/readyz"));
  assert.equal(loads, 0);

  refused(await api.get("/sessions"), 503, "unavailable");
  refused(await api.get("/readyz"), 503, "unavailable");
  assert.match(composition.log.join(), /restart it/);
  ok(await api.get("/readyz"));
  assert.deepEqual([ok(await api.call("DELETE", "/me")), loads], ["whole", 3]);
});
