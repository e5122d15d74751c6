import { type BatonEnv, connectBaton, requirePermission, requireRole } from "baton-auth/hono";
import * as web from "baton-auth/web";
import { Hono } from "hono";
import { Hono as Hono4 } from "hono4";
import { Api } from "../support/api.ts";
import { OWN_HEADERS, testLayer } from "./layers.ts";

for (const [name, App] of [["Hono", Hono], ["Hono 4", Hono4 as unknown as typeof Hono]] as const) {
  testLayer(name, (options, pause) => {
    const baton = connectBaton(options);
    const app = new App<BatonEnv>()
      .use("/page", baton.authenticate({ redirectToLogin: true }))
      .use("/socket", baton.authenticate({ verifyOnly: true }))
      .use(baton.authenticate())
      .use("/write", requirePermission("posts:write"))
      .use("/admin", requireRole("admin"))
      .get(
        "/team",
        baton.requireMember((c) => c.req.header("X-Team"), "members:invite"),
        (c) => c.json(c.var.membership),
      )
      .all("*", (c) => pause().then(() => c.json(c.var.user, 200, OWN_HEADERS)));
    return Promise.resolve({ app: Api.of(app) });
  });
}

const BY_PATH: Record<string, web.WebOptions> = {
  "/page": { redirectToLogin: true },
  "/socket": { verifyOnly: true },
  "/write": { permission: "posts:write" },
  "/admin": { role: "admin" },
};

testLayer("web", (options, pause) => {
  const baton = web.connectBaton(options);
  const app = new Api(async (path, init, address) => {
    const request = new Request(`http://localhost${path}`, init);
    if (path === "/team") {
      const passed = await baton.requireMember(({ headers }) => headers.get("X-Team"), "members:invite")(request, {
        address,
      });
      return passed.response ?? passed.deliver(Response.json(passed.membership));
    }
    const { user, deliver, response } = await baton.authenticate(request, { ...BY_PATH[path.split("?")[0]], address });
    if (response) return response;
    await pause();
    return deliver(Response.json(user, { headers: OWN_HEADERS }));
  });
  return Promise.resolve({ app });
});
