import { Buffer } from "node:buffer";
import { Secret } from "otpauth";
import { type Cell, itemsOf, type Members, membersOf, textOf } from "../fields/cell.ts";
import { phc } from "../fields/hashes.ts";
import { LINKS, lossesOf, type Special, type System } from "./system.ts";

export const KEYCLOAK: System = {
  name: "Keycloak",
  marks: ["username credentials", "username realmroles", "username createdtimestamp"],
  meanings: { credentials: "password_hash, totp_secret" },
  columns: /^(totp|groups|clientroles(\..*)?|disableablecredentialtypes)$/,
  stockRoles: /^(default-roles-.*|offline_access|uma_authorization)$/,
  isSparse: true,
  read(cell, _, unread) {
    if (cell("serviceaccountclientid")) return { noUser: "a client's service account" };
    const credentials = itemsOf(cell("credentials")).map(credentialOf);
    const password = credentials.find(({ type }) => type === "password");
    const app = credentials.find(isUsualApp);
    const others = credentials.filter((one) => one !== app && !/^password/.test(textOf(one.type)));
    // Everyone has roles in the client of the account console.
    const clientRoles = [...unread].filter((key) => /^clientroles\.(?!account$)/.test(key)).map(cell);
    return {
      ...password && passwordOf(password),
      totpSecret: app && secretOf(app),
      losses: [
        ...new Set(others.map(lossOf)),
        ...lossesOf({
          "an authenticator app (OTP) whose secret is not in the file": credentials.length > 0 ? null : cell("totp"),
          "groups, and the roles that come with them": cell("groups"),
          "client roles, such as those of realm-management": clientRoles.flatMap(itemsOf),
          "required actions, such as a change of password": cell("requiredactions"),
          [LINKS]: cell("federatedidentities"),
        }),
      ],
    };
  },
};

/** Since version 8, most of a credential is in two members that hold JSON as text. */
function credentialOf(item: Cell): Members {
  const own = membersOf(item);
  return { ...own, ...membersOf(own.secretData), ...membersOf(own.credentialData) };
}

function passwordOf(credential: Members): Special {
  const [algorithm, rounds] = [textOf(credential.algorithm), textOf(credential.hashIterations)];
  const value = textOf(credential.hashedSaltedValue ?? credential.value);
  if (!algorithm) return { password: `{noop}` };
  const parts = [textOf(credential.salt), value].map((text) => Buffer.from(text, "base64"));
  if (/^pbkdf2(-sha(256|512))?$/.test(algorithm)) return { password: phc(`${algorithm}$i=${rounds}`, ...parts) };
  // The plug-in for bcrypt stores a whole hash.
  if (algorithm === "bcrypt") return { password: value };
  if (algorithm !== "argon2") return { unknownScheme: "is of one of Keycloak's plug-ins" };
  const given = (name: string): string => textOf(itemsOf(membersOf(credential.additionalParameters)[name])[0]);
  const version = given("version") === "1.0" ? 16 : 19;
  return {
    password: phc(
      `argon2${given("type")}$v=${version}$m=${given("memory")},t=${rounds},p=${given("parallelism")}`,
      ...parts,
    ),
  };
}

function isUsualApp({ type, subType = type, digits = "6", period = "30", algorithm = "HmacSHA1" }: Members): boolean {
  return [subType, digits, period, algorithm].join() === "totp,6,30,HmacSHA1";
}

/** The key is the text's own bytes, unless it is marked as base32. */
function secretOf({ value, hashedSaltedValue, secretEncoding }: Members): string {
  const text = textOf(hashedSaltedValue ?? value);
  return secretEncoding === "BASE32" ? text : Secret.fromUTF8(text).base32;
}

function lossOf({ type }: Members): string {
  if (/^webauthn/.test(textOf(type))) return "passkeys (WebAuthn), which work only at the old host";
  if (/^[th]?otp$/.test(textOf(type))) {
    return "a second authenticator app (OTP), or one with other than the usual codes";
  }
  return /^recovery/.test(textOf(type)) ? "recovery codes" : "credentials of other kinds";
}
