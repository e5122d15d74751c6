import { CurrentUser } from "./current_user.ts";
import { askBrowser } from "./passkeys.ts";
import type { Factors, ListedApiKey, ListedPasskey, ListedSession, Profile, Proof, TotpOffer } from "./records.ts";
import { bodyOf } from "./replies.ts";
import type { ClientParts, ClientSession } from "./session.ts";

/** What a user can do with their own account. Without the proof that it needs, a call fails with `reauthentication_required`. */
export interface AccountCalls {
  getProfile(): Promise<Profile>;
  /** A new username or address needs the password. */
  updateProfile(fields: { name?: string | null; email?: string | null; username?: string } & Proof): Promise<Profile>;
  /** Every other session ends. */
  changePassword(fields: { currentPassword?: string; newPassword: string; code?: string }): Promise<void>;
  removePassword(proof?: Proof): Promise<void>;
  deleteAccount(proof?: Proof): Promise<void>;
  listSessions(): Promise<(ListedSession & { current: boolean })[]>;
  endSession(id: string): Promise<void>;
  /** This one too. */
  endAllSessions(): Promise<void>;
  listApiKeys(): Promise<ListedApiKey[]>;
  /** `key` is given only here. */
  createApiKey(
    fields: { name: string; permissions?: string[]; expiresAt?: string | Date } & Proof,
  ): Promise<ListedApiKey & { key: string }>;
  deleteApiKey(id: string): Promise<void>;
  getFactors(): Promise<Factors>;
  /** Not in force until `confirmTotp`. */
  beginTotp(proof?: Proof): Promise<TotpOffer>;
  confirmTotp(code: string): Promise<{ recoveryCodes: string[] }>;
  removeTotp(proof?: Proof): Promise<void>;
  renewRecoveryCodes(proof?: Proof): Promise<{ recoveryCodes: string[] }>;
  /** Asks the browser for a new one. */
  addPasskey(
    options?: { name?: string; signal?: AbortSignal } & Proof,
  ): Promise<ListedPasskey & { recoveryCodes: string[] }>;
  removePasskey(id: string, proof?: Proof): Promise<void>;
}

export function accountCalls(parts: ClientParts, session: ClientSession, user: CurrentUser): AccountCalls {
  const call = async <Reply>(method: string, path: string, body?: object): Promise<Reply> =>
    bodyOf(await session.fetch(parts.request(method, path, body)));

  /** For a change that may show in the token, or end this session. */
  async function andRefresh<Reply>(change: Promise<Reply>): Promise<Reply> {
    const reply = await change;
    await session.refresh().catch(() => {});
    await user.changed();
    return reply;
  }

  return {
    getProfile: () => call("GET", "/me/profile"),
    updateProfile: (fields) => andRefresh(call("PATCH", "/me/profile", fields)),
    changePassword: (fields) => call("POST", "/me/password", fields).then(() => user.changed()),
    removePassword: (proof) => call("DELETE", "/me/password", proof),
    deleteAccount: (proof) => call("DELETE", "/me", proof).then(() => session.forget()),
    listSessions: async () => (await call<{ sessions: never[] }>("GET", "/sessions")).sessions,
    endSession: (id) => andRefresh(call("DELETE", `/sessions/${encodeURIComponent(id)}`)),
    endAllSessions: () => call("DELETE", "/sessions").then(() => session.forget()),
    listApiKeys: async () => (await call<{ apiKeys: never[] }>("GET", "/me/api-keys")).apiKeys,
    createApiKey: (fields) => call("POST", "/me/api-keys", fields),
    deleteApiKey: (id) => call("DELETE", `/me/api-keys/${encodeURIComponent(id)}`),
    getFactors: () => call("GET", "/me/factors"),
    beginTotp: (proof) => call("POST", "/me/totp", proof),
    confirmTotp: (code) => call("POST", "/me/totp/confirm", { code }),
    removeTotp: (proof) => call("DELETE", "/me/totp", proof),
    renewRecoveryCodes: (proof) => call("POST", "/me/recovery-codes", proof),
    async addPasskey({ name, signal, ...proof } = {}) {
      const credential = await askBrowser(await call("POST", "/me/passkey/options", proof), { signal });
      return call("POST", "/me/passkeys", { credential, name });
    },
    removePasskey: (id, proof) => call("DELETE", `/me/passkeys/${encodeURIComponent(id)}`, proof),
  };
}
