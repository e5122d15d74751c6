import { CurrentUser } from "./current_user.ts";
import { askBrowser, type Ceremony } from "./passkeys.ts";
import type { TotpOffer } from "./records.ts";
import { bodyOf } from "./replies.ts";
import type { ClientParts, ClientSession } from "./session.ts";

export interface SignupFields {
  /** Left out where people log in by address. */
  username?: string;
  email?: string;
  password: string;
  name?: string;
  acceptTerms?: boolean;
  /** Where the mailed link leads on to. */
  returnTo?: string;
}

export interface NewAccount {
  id: string;
  username: string;
  roles: string[];
}

/** What someone can do who is not logged in. A login that needs a second step fails with a `ticket` for `finishLogin`. */
export interface EntryCalls {
  signup(
    username: string,
    password: string,
    profile?: Omit<SignupFields, "username" | "password">,
  ): Promise<NewAccount>;
  /** Where people log in by address it gives nothing: the account is made when the mailed link is opened. */
  signup(fields: SignupFields): Promise<NewAccount | undefined>;
  /** By username or address. It may fail with `second_factor_required` or `second_factor_setup_required`. */
  login(identifier: string, password: string): Promise<void>;
  /** Mails a code, and gives the ticket that goes with it. */
  requestCode(email: string): Promise<{ ticket: string }>;
  loginWithCode(step: { ticket: string; code: string; acceptTerms?: boolean; newAccount?: boolean }): Promise<void>;
  /** Asks the browser for a passkey: for a whole login or, with a ticket, for its second step or its first factor. */
  loginWithPasskey(options?: Ceremony & { ticket?: string; name?: string }): Promise<{ recoveryCodes: string[] }>;
  /** Takes a code, or a passkey's credential, which needs no ticket. Gives recovery codes if it set up a first factor. */
  finishLogin(
    step: { ticket: string; code: string } | { ticket?: string; credential: object; name?: string },
  ): Promise<{ recoveryCodes: string[] }>;
  /** For `second_factor_setup_required`: the secret whose code `finishLogin` then takes. */
  setUpTotp(ticket: string): Promise<TotpOffer>;
  /** Where people log in by address it may fail for want of `password`, as in another browser than the one that asked. */
  verifyEmail(token: string, proof?: { password?: string; acceptTerms?: boolean }): Promise<void>;
  requestPasswordReset(identifier: string, options?: { returnTo?: string }): Promise<void>;
  resetPassword(token: string, newPassword: string): Promise<void>;
  acceptInvitation(token: string, password: string, options?: { acceptTerms?: boolean }): Promise<void>;
}

export function entryCalls(parts: ClientParts, session: ClientSession, user: CurrentUser): EntryCalls {
  const call = async <Reply>(path: string, body: object): Promise<Reply> => bodyOf(await parts.post(path, body));

  async function enter(path: string, step: object): Promise<{ recoveryCodes: string[] }> {
    const recoveryCodes = await session.login(path, step);
    await user.changed();
    return { recoveryCodes };
  }

  /** A link may be this client's own user's. */
  async function followLink(path: string, body: object): Promise<void> {
    await bodyOf(await session.fetch(parts.request("POST", path, body)));
    if (user.value) await session.refresh().catch(() => {});
    await user.changed();
  }

  return {
    signup: (first: string | SignupFields, password?: string, profile?: object) =>
      call<NewAccount>("/signup", typeof first === "string" ? { ...profile, username: first, password } : first),
    login: async (username, password) => void await enter("/login", { username, password }),
    requestCode: (email) => call("/login/code/request", { email }),
    loginWithCode: async (step) => void await enter("/login/code", step),
    async loginWithPasskey({ ticket, name, ...ceremony } = {}) {
      const credential = await askBrowser(await call("/login/passkey/options", { ticket }), ceremony);
      return enter("/login/passkey", { ticket, name, credential });
    },
    finishLogin: (step) => enter("credential" in step ? "/login/passkey" : "/login/second-factor", step),
    setUpTotp: async (ticket) => bodyOf(await session.prepareLogin("/login/totp", { ticket })),
    verifyEmail: (token, proof) => followLink("/email/verify", { ...proof, token }),
    requestPasswordReset: (username, options) => call("/password-reset/request", { ...options, username }),
    resetPassword: (token, newPassword) => followLink("/password-reset", { token, newPassword }),
    acceptInvitation: (token, newPassword, options) =>
      followLink("/password-reset", { ...options, token, newPassword }),
  };
}
