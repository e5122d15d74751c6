import { Buffer } from "node:buffer";
import { itemsOf, membersOf, textOf } from "../fields/cell.ts";
import { phc } from "../fields/hashes.ts";
import type { Special, System } from "./system.ts";

export const AUTH0_HASHES: System = {
  name: "Auth0 (password hashes)",
  marks: ["id tenant connection"],
  meanings: { altid: "id" },
  isSparse: true,
  // What applications have stored as the user's `sub`.
  read: (cell) => ({ id: `auth0|${textOf(cell("altid")) || textOf(cell("id"))}` }),
};

export const AUTH0_BULK: System = {
  name: "Auth0 (bulk format)",
  marks: ["email custompasswordhash", "email mfafactors", "userid email appmetadata", "userid emailverified blocked"],
  meanings: { custompasswordhash: "password_hash", mfafactors: "totp_secret" },
  isSparse: true,
  read(cell) {
    const factors = itemsOf(cell("mfafactors")).map(membersOf);
    const app = factors.find(({ totp }) => totp);
    return {
      ...cell("custompasswordhash.algorithm") && customHash((key) => textOf(cell(`custompasswordhash.${key}`))),
      totpSecret: app && textOf(membersOf(app.totp).secret),
      losses: factors.some((one) => one !== app) ? ["second factors by phone or mail"] : [],
    };
  },
};

function customHash(given: (key: string) => string): Special {
  const algorithm = given("algorithm");
  if (!/^(utf8|)$/.test(given("password.encoding"))) return { unknownScheme: "is of a password that is not in UTF-8" };
  if (/^(argon2|pbkdf2|bcrypt)$/.test(algorithm) && !given("salt.value")) {
    // Auth0's default, where the string leaves its parameters out.
    return { password: given("hash.value").replace(/^(\$pbkdf2-\w+)(?:\$l=\d+)?(?=\$[^$]+\$[^$]+$)/, "$1$i=100000") };
  }
  if (algorithm !== "scrypt") {
    const isNamed = /^(md[45]|sha\d+|hmac|ldap|bcrypt)$/.test(algorithm);
    return { unknownScheme: `is ${isNamed ? `Auth0's custom ${algorithm}` : "of an unknown scheme"}` };
  }
  const parts = ["salt", "hash"].map((part) => {
    const encoding = given(`${part}.encoding`);
    return Buffer.from(given(`${part}.value`), encoding === "hex" || encoding === "base64" ? encoding : "utf8");
  });
  const ln = Math.log2(Number(given("cost") || 16384));
  return { password: phc(`scrypt$ln=${ln},r=${given("blocksize") || 8},p=${given("parallelization") || 1}`, ...parts) };
}
