import process from "node:process";
import { serve } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { type BatonEnv, connectBaton } from "baton-auth/hono";
import { Hono } from "hono";

const baton = connectBaton({ url: process.env.VITE_BATON_URL!, serviceKey: process.env.BATON_SERVICE_KEY! });
const notes = new Map<string, string[]>();
const app = new Hono<BatonEnv>();

app.use("/api/*", baton.authenticate());
app.get("/api/notes", (c) => c.json(notes.get(c.var.user.id) ?? []));
app.post("/api/notes", async (c) => {
  const { id, claims } = c.var.user;
  const kept = [...notes.get(id) ?? [], (await c.req.text()).slice(0, 500)];
  if (kept.length > (claims?.plan === "team" ? 1000 : 20)) return c.text("Your plan has no room for more notes.", 403);
  notes.set(id, kept);
  return c.json(kept, 201);
});
app.use("/assets/*", serveStatic({ root: "dist" }));
app.get("*", serveStatic({ path: "dist/index.html" }));

serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(process.env.NOTES_PORT) });
