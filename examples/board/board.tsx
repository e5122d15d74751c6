import { type Baton, type BatonEnv, requirePermission } from "baton-auth";
import { type Context, Hono } from "hono";
import { HTTPException } from "hono/http-exception";
import { BoardPage, type Post } from "./page.tsx";

export const ROLES = { admin: ["*"], user: ["posts:read"] };

/** A message board that admins write and users read. Posts live in memory. */
export function createBoard(baton: Baton): Hono<BatonEnv> {
  const posts = new Map<string, Post>();

  function write(c: Context<BatonEnv>, text: unknown, id: string = crypto.randomUUID()): Post {
    if (typeof text !== "string" || text.trim() === "" || text.length > 1000) {
      throw new HTTPException(400, { message: "text must be 1 to 1000 characters" });
    }
    const post = { id, author: posts.get(id)?.author ?? c.var.user.username, text };
    posts.set(id, post);
    return post;
  }

  function existingId(c: Context): string {
    const id = c.req.param("id") ?? "";
    if (!posts.has(id)) throw new HTTPException(404, { message: "no such post" });
    return id;
  }

  const app = new Hono<BatonEnv>();
  app.route("/auth", baton.routes);
  app.use(baton.authenticate({ redirectToLogin: true }));

  app.get("/posts", requirePermission("posts:read"), (c) => c.json([...posts.values()]));
  app.post("/posts", requirePermission("posts:write"), async (c) => c.json(write(c, await textOf(c)), 201));
  app.put("/posts/:id", requirePermission("posts:edit"), async (c) => c.json(write(c, await textOf(c), existingId(c))));
  app.delete("/posts/:id", requirePermission("posts:delete"), (c) => {
    posts.delete(existingId(c));
    return c.body(null, 204);
  });

  // The same for a browser, whose forms can only post.
  app.get("/", requirePermission("posts:read"), (c) => {
    c.header("Cache-Control", "no-store");
    return c.html(`<!DOCTYPE html>${<BoardPage user={c.var.user} posts={[...posts.values()].reverse()} />}`);
  });
  app.post("/write", requirePermission("posts:write"), async (c) => {
    write(c, await textOf(c));
    return c.redirect("/", 303);
  });
  app.post("/edit/:id", requirePermission("posts:edit"), async (c) => {
    write(c, await textOf(c), existingId(c));
    return c.redirect("/", 303);
  });
  app.post("/delete/:id", requirePermission("posts:delete"), (c) => {
    posts.delete(existingId(c));
    return c.redirect("/", 303);
  });
  return app;
}

async function textOf({ req }: Context): Promise<unknown> {
  const body: Promise<{ text?: unknown } | null> = req.header("Content-Type")?.includes("json")
    ? req.json()
    : req.parseBody();
  return (await body.catch(() => null))?.text;
}
