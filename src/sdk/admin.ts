/**
 * `baton-auth/admin`: the admin routes, for a back end that holds BATON_ADMIN_KEY. It has no dependencies.
 * @module
 */
import type {
  App,
  AppTerms,
  AppWithSecret,
  AuditEvent,
  AuditQuery,
  Condition,
  NewApp,
  Paging,
  StoredOrganization,
  Tagged,
  UserFields,
  UserQuery,
} from "./client/admin_records.ts";
import { type ManagingCalls, managingCalls } from "./client/organization_calls.ts";
import { pathWith } from "./client/paths.ts";
import type { ListedSession, StoredUser } from "./client/records.ts";
import { bodyOf } from "./client/replies.ts";

export { BatonError, type ErrorCode } from "../domain/errors.ts";
export type { App, AuditEvent, StoredOrganization, StoredUser };

export interface AdminOptions {
  url: string;
  adminKey: string;
  fetch?: typeof fetch;
}

/** A user is named by their username, or by `id:` and their id. A refusal fails with a `BatonError`. */
export interface AdminClient {
  users: {
    list(query?: UserQuery & Paging): Promise<{ users: StoredUser[]; nextCursor: string | null }>;
    /** Goes through every page. */
    all(query?: UserQuery & Paging): AsyncGenerator<StoredUser>;
    get(user: string): Promise<Tagged<StoredUser>>;
    /** With an address and no password, it invites. */
    create(fields: UserFields & { password?: string; roles?: string[] }): Promise<Tagged<StoredUser>>;
    update(user: string, fields: UserFields, condition?: Condition): Promise<Tagged<StoredUser>>;
    setRoles(user: string, roles: string[], condition?: Condition): Promise<Tagged<StoredUser>>;
    disable(user: string, condition?: Condition): Promise<Tagged<StoredUser>>;
    enable(user: string, condition?: Condition): Promise<Tagged<StoredUser>>;
    unlock(user: string): Promise<Tagged<StoredUser>>;
    delete(user: string, condition?: Condition): Promise<void>;
    resetLink(user: string): Promise<{ url: string; token: string; expiresAt: string }>;
    resetFactors(user: string): Promise<void>;
    unlink(user: string, provider: string): Promise<void>;
  };
  sessions: {
    list(user: string): Promise<ListedSession[]>;
    end(user: string, id: string): Promise<void>;
    endAll(user: string): Promise<void>;
    endEveryone(): Promise<void>;
  };
  audit: {
    list(query?: AuditQuery & Paging): Promise<{ events: AuditEvent[]; nextCursor: string | null }>;
    all(query?: AuditQuery & Paging): AsyncGenerator<AuditEvent>;
  };
  organizations: ManagingCalls<StoredOrganization> & {
    /** `q` is an id or the start of a name. With `userId`, each has that user's `roles`. */
    list(
      query?: { q?: string; userId?: string } & Paging,
    ): Promise<{ organizations: StoredOrganization[]; nextCursor: string | null }>;
    all(query?: { q?: string; userId?: string } & Paging): AsyncGenerator<StoredOrganization>;
    create(name: string, owner: string): Promise<StoredOrganization>;
  };
  /** The apps that log in by OpenID Connect, each named by its client id or its name. */
  clients: {
    list(): Promise<App[]>;
    get(app: string): Promise<Tagged<App>>;
    create(fields: NewApp): Promise<Tagged<AppWithSecret>>;
    update(app: string, fields: Partial<AppTerms>, condition?: Condition): Promise<Tagged<App>>;
    rotateSecret(app: string, condition?: Condition): Promise<Tagged<AppWithSecret>>;
    delete(app: string, condition?: Condition): Promise<void>;
  };
}

export function createAdminClient({ url, adminKey, fetch: send }: AdminOptions): AdminClient {
  if (!/^[!-~]+$/.test(adminKey ?? "")) throw new TypeError("adminKey must be Baton's BATON_ADMIN_KEY");

  async function call<Reply>(
    method: string,
    path: string[],
    { body, query = {}, ifMatch }: { body?: object; query?: object } & Condition = {},
  ): Promise<Reply> {
    const response = await (send ?? fetch)(
      `${url.replace(/\/+$/, "")}/admin${pathWith(path, query)}`,
      {
        method,
        headers: {
          Authorization: `Bearer ${adminKey}`,
          ...body && { "Content-Type": "application/json" },
          ...ifMatch && { "If-Match": ifMatch },
        },
        body: body && JSON.stringify(body),
        redirect: "error",
      },
    );
    const [reply, etag] = [await bodyOf<Reply>(response), response.headers.get("ETag")];
    // Not enumerable, so that a record can be compared, or sent back as it is.
    return reply && etag ? Object.defineProperty(reply, "etag", { value: etag }) : reply;
  }

  async function* all<Item>(name: string, member: string, query: Paging = {}): AsyncGenerator<Item> {
    for (let { cursor } = query, isFirst = true; isFirst || cursor; isFirst = false) {
      const page = await call<Record<string, Item[]> & { nextCursor: string | null }>("GET", [name], {
        query: { limit: 200, ...query, cursor },
      });
      yield* page[member];
      cursor = page.nextCursor;
    }
  }

  return {
    users: {
      list: (query) => call("GET", ["users"], { query }),
      all: (query) => all("users", "users", query),
      get: (user) => call("GET", ["users", user]),
      create: (body) => call("POST", ["users"], { body }),
      update: (user, body, condition) => call("PATCH", ["users", user], { body, ...condition }),
      setRoles: (user, roles, condition) => call("PUT", ["users", user, "roles"], { body: { roles }, ...condition }),
      disable: (user, condition) => call("POST", ["users", user, "disable"], condition),
      enable: (user, condition) => call("POST", ["users", user, "enable"], condition),
      unlock: (user) => call("POST", ["users", user, "unlock"]),
      delete: (user, condition) => call("DELETE", ["users", user], condition),
      resetLink: (user) => call("POST", ["users", user, "reset-link"]),
      resetFactors: (user) => call("DELETE", ["users", user, "factors"]),
      unlink: (user, provider) => call("DELETE", ["users", user, "links", provider]),
    },
    sessions: {
      list: async (user) => (await call<{ sessions: ListedSession[] }>("GET", ["users", user, "sessions"])).sessions,
      end: (user, id) => call("DELETE", ["users", user, "sessions", id]),
      endAll: (user) => call("DELETE", ["users", user, "sessions"]),
      endEveryone: () => call("DELETE", ["sessions"]),
    },
    audit: {
      list: (query) => call("GET", ["audit"], { query }),
      all: (query) => all("audit", "events", query),
    },
    organizations: {
      ...managingCalls(call),
      list: (query) => call("GET", ["organizations"], { query }),
      all: (query) => all("organizations", "organizations", query),
      create: (name, owner) => call("POST", ["organizations"], { body: { name, owner } }),
    },
    clients: {
      list: async () => (await call<{ clients: App[] }>("GET", ["clients"])).clients,
      get: (app) => call("GET", ["clients", app]),
      create: (body) => call("POST", ["clients"], { body }),
      update: (app, body, condition) => call("PATCH", ["clients", app], { body, ...condition }),
      rotateSecret: (app, condition) => call("POST", ["clients", app, "secret"], condition),
      delete: (app, condition) => call("DELETE", ["clients", app], condition),
    },
  };
}
