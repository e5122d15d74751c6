import assert from "node:assert/strict";
import { NO_FACTORS } from "../../../src/domain/accounts/stored_factors.ts";
import type { User } from "../../../src/domain/accounts/user.ts";
import { decideLogin, type Verdict } from "../../../src/domain/gate/gate.ts";
import type { Method } from "../../../src/domain/gate/proof.ts";
import { aUser } from "../../contracts/fixtures.ts";

const POLICY = { requireMfa: "off", emailRequired: false, roles: new Map([["admin", ["*"]], ["user", []]]) } as const;
const WITH_APP = { factors: { ...NO_FACTORS, totp: {} } };
const WITH_PASSKEY = { factors: { ...NO_FACTORS, passkeys: [{}] } };
const [ONE, TWO] = [["pwd"], ["pwd", "otp", "mfa"]] as const;

const TABLE: [string, Partial<User>, readonly Method[], object, Verdict][] = [
  ["a password is enough for a plain account", {}, ONE, {}, "open"],
  ["a disabled account is refused on any proof", { enabled: false, mustVerifyEmail: true }, TWO, {
    emailRequired: true,
  }, "disabled"],
  [
    "an address comes before a second factor",
    { ...WITH_APP, mustVerifyEmail: true },
    ONE,
    { emailRequired: true },
    "unverified",
  ],
  ["two factors do not make up for the address", { mustVerifyEmail: true }, TWO, { emailRequired: true }, "unverified"],
  ["an address that is no longer required is not asked for", { mustVerifyEmail: true }, ONE, {}, "open"],
  ["an account from before addresses were required gets in", {}, ONE, { emailRequired: true }, "open"],
  ["an authenticator app is asked for", WITH_APP, ONE, {}, "second_factor"],
  ["a passkey is asked for", WITH_PASSKEY, ONE, {}, "second_factor"],
  ["an outside login is one factor", WITH_APP, ["fed"], {}, "second_factor"],
  ["two factors open", WITH_APP, TWO, { requireMfa: "all" }, "open"],
  ["recovery codes alone are no factor", { factors: { ...NO_FACTORS, recoveryCodeHashes: ["h"] } }, ONE, {}, "open"],
  ["whoever has a factor uses it, and sets up no other", WITH_APP, ONE, { requireMfa: "all" }, "second_factor"],
  ["everyone can be made to set one up", {}, ONE, { requireMfa: "all" }, "set_up"],
  ["admins can be made to", { roles: ["admin"] }, ONE, { requireMfa: "admins" }, "set_up"],
  ["which leaves other users alone", { roles: ["user"] }, ONE, { requireMfa: "admins" }, "open"],
  ["a role that is no longer configured makes no admin", { roles: ["root"] }, ONE, { requireMfa: "admins" }, "open"],
];

for (const [name, user, methods, policy, verdict] of TABLE) {
  Deno.test(`at the gate, ${name}`, () =>
    assert.equal(decideLogin(aUser(user), methods, { ...POLICY, ...policy }), verdict));
}
