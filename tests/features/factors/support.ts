import { codeAt } from "../../../src/features/factors/adapters/otp.ts";
import { mailing } from "../mail/support.ts";
import { ok, PASSWORD, refused, type Tokens } from "../../support/api.ts";
import { SECOND } from "../../support/instance.ts";
import { authenticator } from "./authenticator.ts";

export type Guarded = Awaited<ReturnType<typeof guarded>>;

/** An instance, and the steps that a user with second factors takes. */
export async function guarded(...args: Parameters<typeof mailing>) {
  const baton = await mailing(...args);
  const { api, clock } = baton;
  const as = ({ accessToken: token }: Tokens, method: string, path: string, json: object = {}) =>
    api.call(method, path, { json: method === "GET" ? undefined : json, token });

  function nextCode(secret: string) {
    clock.advance(30 * SECOND);
    return codeAt(secret, clock.now());
  }
  const ticket = async (username = "alice", password = PASSWORD): Promise<string> =>
    refused(await api.login(username, password), 401, "second_factor_required").ticket;
  const finish = (ticket: string, code: string) => api.post("/login/second-factor", { ticket, code });

  return {
    ...baton,
    as,
    nextCode,
    ticket,
    finish,
    async addTotp(session: Tokens) {
      const { secret } = ok(await as(session, "POST", "/me/totp", { password: PASSWORD }));
      const { recoveryCodes } = ok(await as(session, "POST", "/me/totp/confirm", { code: await nextCode(secret) }));
      const logIn = async (username?: string): Promise<Tokens> =>
        ok(await finish(await ticket(username), await nextCode(secret)));
      return { secret: secret as string, recoveryCodes: recoveryCodes as string[], logIn };
    },
    async addPasskey(session: Tokens, key = authenticator()) {
      const credential = key.create(ok(await as(session, "POST", "/me/passkey/options")));
      return { ...key, added: ok(await as(session, "POST", "/me/passkeys", { credential, name: "Laptop" }), 201) };
    },
    async usePasskey(
      key: Pick<ReturnType<typeof authenticator>, "get">,
      twist: Parameters<typeof key.get>[1] = {},
      ticket?: string,
    ) {
      const credential = key.get(ok(await api.post("/login/passkey/options", { ticket })), twist);
      return api.post("/login/passkey", { ticket, credential });
    },
  };
}
