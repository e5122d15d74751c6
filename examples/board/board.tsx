import { type Baton, type BatonEnv, requirePermission } from "baton-auth";
import { type Context, Hono } from "hono";
import { BoardPage, LoggedOutPage, type Refusal } from "./page.tsx";
import { PostError, Posts } from "./posts.ts";

export const ROLES = { admin: ["*"], user: ["posts:read"] };

/** A message board that admins write and users read, by JSON under /posts or in a browser. */
export function createBoard(baton: Baton): Hono<BatonEnv> {
  const posts = new Posts();
  return new Hono<BatonEnv>()
    .route("/auth", baton.routes)
    .use(keepDraft)
    .use(baton.authenticate({ redirectToLogin: true }))
    .route("/posts", api(posts))
    .route("/", pages(posts));
}

/** Someone who has logged out in another tab gets their text back, to send again after a login. */
async function keepDraft(c: Context, next: () => Promise<void>): Promise<void> {
  await next();
  const text = c.res.status === 401 && c.req.method === "POST" && (await c.req.parseBody()).text;
  if (text) c.res = await c.html(`<!DOCTYPE html>${<LoggedOutPage action={c.req.path} text={String(text)} />}`, 401);
}

function api(posts: Posts): Hono<BatonEnv> {
  const textOf = async ({ req }: Context): Promise<unknown> =>
    (await req.json<{ text?: unknown } | null>().catch(() => null))?.text;
  return new Hono<BatonEnv>()
    .get("/", requirePermission("posts:read"), (c) => c.json(posts.list()))
    .post(
      "/",
      requirePermission("posts:write"),
      async (c) => c.json(posts.add(c.var.user.username, await textOf(c)), 201),
    )
    .put("/:id", requirePermission("posts:edit"), async (c) => c.json(posts.edit(c.req.param("id"), await textOf(c))))
    .delete("/:id", requirePermission("posts:delete"), (c) => {
      posts.delete(c.req.param("id"));
      return c.body(null, 204);
    })
    .onError((error, c) => {
      if (!(error instanceof PostError)) throw error;
      return c.json({ error: error.message }, error.status);
    });
}

function pages(posts: Posts): Hono<BatonEnv> {
  function show(c: Context<BatonEnv>, refusal?: Refusal): Response | Promise<Response> {
    const page = <BoardPage user={c.var.user} posts={posts.list().reverse()} refusal={refusal} />;
    return c.html(`<!DOCTYPE html>${page}`, refusal?.error.status ?? 200, { "Cache-Control": "no-store" });
  }

  /** Redirects, so that a reload repeats nothing, or shows the board again with what was typed. */
  async function submit(
    c: Context<BatonEnv>,
    work: (form: { text: string; id?: string; shown?: string }) => void,
  ): Promise<Response> {
    const { text = "", id = "", shown } = await c.req.parseBody();
    try {
      work({ text: String(text), id: /^[\w-]{1,40}$/.exec(String(id))?.[0], shown: shown?.toString() });
      return c.redirect("/", 303);
    } catch (error) {
      if (!(error instanceof PostError)) throw error;
      return show(c, { error, text: String(text), postId: c.req.param("id") });
    }
  }

  return new Hono<BatonEnv>()
    .get("/", requirePermission("posts:read"), (c) => show(c))
    .post(
      "/write",
      requirePermission("posts:write"),
      (c) => submit(c, ({ text, id }) => posts.add(c.var.user.username, text, id)),
    )
    .post(
      "/edit/:id",
      requirePermission("posts:edit"),
      (c) => submit(c, ({ text, shown }) => posts.edit(c.req.param("id"), text, shown)),
    )
    .post("/delete/:id", requirePermission("posts:delete"), (c) => {
      // A second press finds it gone, which is what was wanted.
      if (posts.list().some(({ id }) => id === c.req.param("id"))) posts.delete(c.req.param("id"));
      return c.redirect("/", 303);
    })
    .get(
      "*",
      requirePermission("posts:read"),
      (c) => show(c, { error: new PostError(404, "There is no such page."), text: "" }),
    );
}
