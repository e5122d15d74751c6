import type { User } from "../../domain/accounts/user.ts";
import type { Needs } from "../ports/ports.ts";

/** Every user with an id above `after`, a page at a time. */
export async function* usersById(
  { users }: Needs<"users">,
  { after = "", limit }: { after?: string; limit: number },
): AsyncGenerator<User[]> {
  for (let page; (page = await users.listById({ after, limit })).length > 0; after = page[page.length - 1].id) {
    yield page;
  }
}
