import process from "node:process";
import { serve } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { type BatonEnv, connectBaton } from "baton-auth/hono";
import { Hono } from "hono";

const baton = connectBaton({ url: process.env.VITE_BATON_URL!, serviceKey: process.env.BATON_SERVICE_KEY! });
const notes = new Map<string, string[]>();
const app = new Hono<BatonEnv>();

app.use("/api/*", baton.authenticate());
app.use("/api/workspaces/:id/*", baton.requireMember((c) => c.req.param("id")));
for (const path of ["/api/notes", "/api/workspaces/:id/notes"]) {
  app.get(path, (c) => c.json(notes.get(c.req.param("id") ?? c.var.user.id) ?? []));
  app.post(path, async (c) => {
    const id = c.req.param("id") ?? c.var.user.id;
    const kept = [...notes.get(id) ?? [], (await c.req.text()).slice(0, 500)];
    if (kept.length > (c.var.user.claims?.plan === "team" ? 1000 : 20)) {
      return c.text("Your plan has no room for more notes.", 402);
    }
    notes.set(id, kept);
    return c.json(kept, 201);
  });
}
app.use("/assets/*", serveStatic({ root: "dist" }));
app.get("*", serveStatic({ path: "dist/index.html" }));

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.NOTES_PORT) });
