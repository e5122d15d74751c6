import type { BatonUser } from "baton-auth";
import type { JSX } from "hono/jsx/jsx-runtime";
import { MAX_LENGTH, type Post, type PostError } from "./posts.ts";

/** A form that was not taken, and the post that it was about, if any. */
export interface Refusal {
  error: PostError;
  text: string;
  postId?: string;
}

/** Hiding the forms is a courtesy; the routes do the checking. It borrows the look of Baton's pages. */
export function BoardPage(
  { user, posts, refusal }: { user: BatonUser; posts: Post[]; refusal?: Refusal },
): JSX.Element {
  const isAdmin = user.roles.includes("admin");
  // An edit of a post that is gone can still be posted anew.
  const draft = posts.some(({ id }) => id === refusal?.postId) ? undefined : refusal?.text;
  return (
    <html lang="en">
      <Head />
      <body>
        <header>
          <h1>Board</h1>
          <a href="/auth/account">{user.username}</a>
          <form method="post" action="/auth/account/logout?return_to=/">
            <button type="submit">Log out</button>
          </form>
        </header>
        <main>
          {refusal && <p class="banner bad" role="alert">{refusal.error.message}</p>}
          {isAdmin && <PostForm action="/write" label="New post" button="Post" text={draft} />}
          {posts.length === 0 && <p class="muted">Nothing here yet. Admins can write the first post.</p>}
          {posts.map(({ id, author, text }) => (
            <article key={id} class="card stack">
              <div>
                <p>{text}</p>
                <p class="muted">{author}</p>
              </div>
              {isAdmin && (
                <details open={id === refusal?.postId}>
                  <summary>Edit</summary>
                  <PostForm
                    action={`/edit/${id}`}
                    label="Text"
                    button="Save"
                    shown={text}
                    text={id === refusal?.postId ? refusal.text : text}
                  />
                  <form method="post" action={`/delete/${id}`}>
                    <button type="submit" class="danger">Delete</button>
                  </form>
                </details>
              )}
            </article>
          ))}
          <p class="muted">The posts live in memory, and are gone when the server stops. The accounts stay.</p>
        </main>
      </body>
    </html>
  );
}

export function LoggedOutPage({ action, text }: { action: string; text: string }): JSX.Element {
  return (
    <html lang="en">
      <Head />
      <body>
        <main>
          <p class="banner bad" role="alert">
            You are logged out. <a href="/" target="_blank">Log in in a new tab</a>, and then send this again.
          </p>
          <PostForm {...{ action, text }} label="Text" button="Send" />
        </main>
      </body>
    </html>
  );
}

function Head(): JSX.Element {
  return (
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>Board</title>
      <link rel="icon" href="/auth/account/icon.svg" />
      <link rel="stylesheet" href="/auth/account/style.css" />
    </head>
  );
}

function PostForm(
  { action, label, button, text, shown }: {
    action: string;
    label: string;
    button: string;
    text?: string;
    shown?: string;
  },
): JSX.Element {
  return (
    <form class="filters" method="post" action={action}>
      {shown
        ? <input type="hidden" name="shown" value={shown} />
        : <input type="hidden" name="id" value={crypto.randomUUID()} />}
      <div>
        <input name="text" aria-label={label} placeholder={label} value={text} maxlength={MAX_LENGTH} required />
      </div>
      <button type="submit" class="primary">{button}</button>
    </form>
  );
}
