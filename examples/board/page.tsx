import type { BatonUser } from "baton-auth";
import type { JSX } from "hono/jsx/jsx-runtime";

export interface Post {
  id: string;
  author: string;
  text: string;
}

/** Hiding the forms is a courtesy; the routes do the checking. It borrows the look of Baton's pages. */
export function BoardPage({ user, posts }: { user: BatonUser; posts: Post[] }): JSX.Element {
  const isAdmin = user.roles.includes("admin");
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>Board</title>
        <link rel="icon" href="/auth/account/icon.svg" />
        <link rel="stylesheet" href="/auth/account/style.css" />
      </head>
      <body>
        <header>
          <h1>Board</h1>
          <a href="/auth/account">{user.username}</a>
          <form method="post" action="/auth/account/logout">
            <button type="submit">Log out</button>
          </form>
        </header>
        <main>
          {isAdmin && <PostForm action="/write" label="New post" button="Post" />}
          {posts.length === 0 && <p class="muted">Nothing here yet. Admins can write the first post.</p>}
          {posts.map(({ id, author, text }) => (
            <article key={id} class="card stack">
              <div>
                <p>{text}</p>
                <p class="muted">{author}</p>
              </div>
              {isAdmin && (
                <details>
                  <summary>Edit</summary>
                  <PostForm action={`/edit/${id}`} label="Text" button="Save" text={text} />
                  <form method="post" action={`/delete/${id}`}>
                    <button type="submit" class="danger">Delete</button>
                  </form>
                </details>
              )}
            </article>
          ))}
        </main>
      </body>
    </html>
  );
}

function PostForm(props: { action: string; label: string; button: string; text?: string }): JSX.Element {
  return (
    <form class="filters" method="post" action={props.action}>
      <div>
        <input
          name="text"
          aria-label={props.label}
          placeholder={props.label}
          value={props.text}
          maxlength={1000}
          required
        />
      </div>
      <button type="submit" class="primary">{props.button}</button>
    </form>
  );
}
