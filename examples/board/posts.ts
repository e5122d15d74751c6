export interface Post {
  id: string;
  author: string;
  text: string;
}

export const MAX_LENGTH = 1000;

export class PostError extends Error {
  readonly status: 400 | 404 | 409;

  constructor(status: 400 | 404 | 409, message: string) {
    super(message);
    this.status = status;
  }
}

/** In memory, so a restart empties the board. Put your database here. */
export class Posts {
  readonly #byId = new Map<string, Post>();

  list(): Post[] {
    return [...this.#byId.values()];
  }

  /** A form brings the `id` that it was shown with, so that sending it twice makes one post. */
  add(author: string, text: unknown, id: string = crypto.randomUUID()): Post {
    const post = { id, author, text: vetted(text) };
    const earlier = this.#byId.get(id);
    // The same form with other words, as after Back, is a new post.
    if (earlier && earlier.text !== post.text) return this.add(author, text, `${id}-`);
    if (!earlier) this.#byId.set(id, post);
    return earlier ?? post;
  }

  /** `shown` is the text that the edit began from. */
  edit(id: string, text: unknown, shown?: string): Post {
    const old = this.#existing(id);
    const post = { ...old, text: vetted(text) };
    if (shown !== undefined && old.text !== shown && old.text !== post.text) {
      throw new PostError(409, "Someone has changed that post meanwhile. Save again to replace their text.");
    }
    this.#byId.set(id, post);
    return post;
  }

  delete(id: string): void {
    this.#byId.delete(this.#existing(id).id);
  }

  #existing(id: string): Post {
    const post = this.#byId.get(id);
    if (!post) throw new PostError(404, "That post has been deleted.");
    return post;
  }
}

function vetted(text: unknown): string {
  if (typeof text === "string" && text.trim() !== "" && text.length <= MAX_LENGTH) return text.trim();
  throw new PostError(400, `Write 1 to ${MAX_LENGTH} characters.`);
}
