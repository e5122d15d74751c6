import assert from "node:assert/strict";
import type { SettingOptions } from "../../../src/adapters/settings/options.ts";
import type { Mail } from "../../../src/sdk/baton.ts";
import { type CallOptions, ok, PASSWORD } from "../../support/api.ts";
import { instance } from "../../support/instance.ts";

export const ADMIN_KEY = "an-admin-key-for-the-tests";
export const AS_ADMIN = { token: ADMIN_KEY };
export const ADA = "ada@example.com";
export const NEW_PASSWORD = "an altogether different phrase";

export function tokenIn({ text }: Mail) {
  return /token=(\S+)/.exec(text)![1];
}

/** An instance with an admin key, whose mail is kept for the test to read. */
export async function mailing(options: SettingOptions = {}, shared?: Parameters<typeof instance>[1]) {
  const inbox: Mail[] = [];
  const baton = await instance({ adminKey: ADMIN_KEY, sendMail: (mail) => inbox.push(mail), ...options }, shared);
  const { api, flush } = baton;

  /** What has been sent since the last call. */
  async function mails() {
    await flush();
    return inbox.splice(0);
  }

  async function link(to = ADA) {
    const links = (await mails()).filter(({ text }) => text.includes("token="));
    assert.deepEqual(links.map((mail) => mail.to), [to]);
    return tokenIn(links[0]);
  }

  const signup = (username: string, email: string, options?: CallOptions) =>
    api.post("/signup", { username, email, password: PASSWORD }, options);
  const verify = (token: string) => api.post("/email/verify", { token });

  return {
    ...baton,
    mails,
    link,
    signup,
    verify,
    askReset: (username: string, options?: CallOptions) => api.post("/password-reset/request", { username }, options),
    reset: (token: string, newPassword = NEW_PASSWORD) => api.post("/password-reset", { token, newPassword }),
    patch: (username: string, json: object) =>
      api.call("PATCH", `/admin/users/${encodeURIComponent(username)}`, { json, ...AS_ADMIN }),
    patchOwn: ({ accessToken: token }: { accessToken: string }, json: object) =>
      api.call("PATCH", "/me/profile", { json, token }),
    /** Asks for a code, and gives its ticket with the code that was mailed, if one was. */
    async askCode(email = ADA, options?: CallOptions) {
      const { ticket } = ok(await api.post("/login/code/request", { email }, options), 202);
      return { ticket, code: (await mails()).find(({ type }) => type === "code")?.code };
    },
    useCode: (step: object, options?: CallOptions) => api.post("/login/code", step, options),
    /** With a password and a verified address. */
    add: async (email = ADA, more: object = {}) =>
      ok(await api.post("/admin/users", { email, password: PASSWORD, emailVerified: true, ...more }, AS_ADMIN), 201),
    /** Signs up, opens the link and logs in. */
    async verified(username = "ada", email = ADA) {
      ok(await signup(username, email), 201);
      ok(await verify(await link(email)), 204);
      return ok(await api.login(username));
    },
  };
}
