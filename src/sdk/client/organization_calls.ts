import { pathWith } from "./paths.ts";
import { bodyOf } from "./replies.ts";
import type { ClientParts, ClientSession } from "./session.ts";

export interface OwnOrganization {
  id: string;
  name: string;
  /** The user's own, in it. */
  roles: string[];
}

export interface ListedMember {
  userId: string;
  username: string;
  name: string | null;
  /** Only once it is verified. */
  email: string | null;
  roles: string[];
  joinedAt: string;
}

export interface ListedInvitation {
  id: string;
  email: string;
  roles: string[];
  /** A user's id. */
  invitedBy: string | null;
  expiresAt: string;
}

export interface ReadInvitation {
  organization: { id: string; name: string };
  email: string;
  roles: string[];
  inviter: string | null;
  /** Whether that address has an account to log in to, can sign up, or neither. */
  entrance: "login" | "signup" | "closed";
}

interface Paging {
  limit?: number;
  cursor?: string | null;
}

/** What a member and an admin can both do with one organisation, which is named by its id. */
export interface ManagingCalls<Organization> {
  get(id: string): Promise<Organization>;
  rename(id: string, name: string): Promise<Organization>;
  delete(id: string): Promise<void>;
  /** `q` is a whole username or address. */
  listMembers(
    id: string,
    query?: Paging & { q?: string },
  ): Promise<{ members: ListedMember[]; nextCursor: string | null }>;
  /** For an admin, it also adds a member. */
  setRoles(id: string, userId: string, roles: string[]): Promise<ListedMember>;
  /** With the user's own id, it leaves. */
  removeMember(id: string, userId: string): Promise<void>;
  listInvitations(id: string): Promise<ListedInvitation[]>;
  invite(id: string, invitation: { email: string; roles?: string[]; returnTo?: string }): Promise<ListedInvitation>;
  withdrawInvitation(id: string, invitationId: string): Promise<void>;
}

export interface OrganizationCalls extends ManagingCalls<OwnOrganization & { permissions: string[] }> {
  list(query?: Paging): Promise<{ organizations: OwnOrganization[]; nextCursor: string | null }>;
  create(name: string): Promise<OwnOrganization>;
  /** For an API that only checks JWTs. */
  getToken(id: string): Promise<{ accessToken: string; expiresIn: number }>;
  /** These three take the token of an invitation's link. Only `join` needs a login, and `signUp` gives none. */
  readInvitation(token: string): Promise<ReadInvitation>;
  join(token: string): Promise<OwnOrganization>;
  signUp(
    token: string,
    account: { username?: string; password: string; name?: string; acceptTerms?: boolean },
  ): Promise<OwnOrganization>;
  /** Calls the listener when this client has changed the user's organisations. Gives what stops that. */
  subscribe(listener: () => void): () => void;
}

type Call = <Reply>(method: string, path: string[], parts?: { body?: object; query?: object }) => Promise<Reply>;

export function managingCalls<Organization>(send: Call): ManagingCalls<Organization> {
  const call: Call = (method, path, parts) => send(method, ["organizations", ...path], parts);
  return {
    get: (id) => call("GET", [id]),
    rename: (id, name) => call("PATCH", [id], { body: { name } }),
    delete: (id) => call("DELETE", [id]),
    listMembers: (id, query) => call("GET", [id, "members"], { query }),
    setRoles: (id, userId, roles) => call("PUT", [id, "members", userId], { body: { roles } }),
    removeMember: (id, userId) => call("DELETE", [id, "members", userId]),
    listInvitations: async (id) => (await call<{ invitations: never[] }>("GET", [id, "invitations"])).invitations,
    invite: (id, body) => call("POST", [id, "invitations"], { body }),
    withdrawInvitation: (id, invitationId) => call("DELETE", [id, "invitations", invitationId]),
  };
}

export function organizationCalls(parts: ClientParts, session: ClientSession): OrganizationCalls {
  const listeners = new Set<() => void>();
  const call: Call = async <Reply>(
    method: string,
    path: string[],
    { body, query }: { body?: object; query?: object } = {},
  ) => {
    const reply = await bodyOf<Reply>(await session.fetch(parts.request(method, pathWith(path, query), body)));
    if (method !== "GET" && path[2] !== "token" && path[2] !== "invitations") {
      listeners.forEach((listener) => queueMicrotask(listener));
    }
    return reply;
  };
  return {
    ...managingCalls(call),
    list: (query) => call("GET", ["organizations"], { query }),
    create: (name) => call("POST", ["organizations"], { body: { name } }),
    getToken: (id) => call("POST", ["organizations", id, "token"]),
    readInvitation: async (token) => bodyOf(await parts.post("/invitations/read", { token })),
    join: (token) => call("POST", ["invitations", "accept"], { body: { token } }),
    signUp: async (token, account) => bodyOf(await parts.post("/invitations/signup", { ...account, token })),
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}
