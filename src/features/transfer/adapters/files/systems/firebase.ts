import { Buffer } from "node:buffer";
import { itemsOf, membersOf, textOf } from "../fields/cell.ts";
import { LINKS, lossesOf, type System } from "./system.ts";

/** Its CSV has no header. Cells 7 to 22 are four for each of Google, Facebook, Twitter and GitHub. */
export const FIREBASE_COLUMNS: readonly string[] = [
  ..."localId email emailVerified passwordHash salt displayName photoUrl".split(" "),
  ...["google", "facebook", "twitter", "github"].flatMap((name) =>
    ["Id", "Email", "Name", "Photo"].map((part) => name + part)
  ),
  ..."createdAt lastSignedInAt phoneNumber disabled customAttributes".split(" "),
];

const REDACTED = btoa("REDACTED");

export const FIREBASE: System = {
  name: "Firebase",
  marks: ["localid", "uid emailverified providerdata"],
  meanings: { salt: "password_hash", passwordsalt: "password_hash" },
  columns: /^mfainfo$/,
  isSparse: true,
  read(cell, { firebase = {} }) {
    const { signerKey, saltSeparator, rounds, memCost } = firebase;
    const hash = textOf(cell("passwordhash"));
    const isLinked =
      itemsOf(cell("provideruserinfo") ?? cell("providerdata")).some((one) =>
        /\./.test(textOf(membersOf(one).providerId))
      ) ||
      ["google", "facebook", "twitter", "github"].some((name) => textOf(cell(`${name}id`)));
    const losses = lossesOf({
      [LINKS]: String(isLinked),
      "second factors, whose secrets Firebase keeps": cell("mfainfo"),
    });
    if (!hash) return { losses };
    if (hash === REDACTED) {
      return { losses, unknownScheme: "was redacted; export with the permission firebaseauth.configs.getHashConfig" };
    }
    if (!signerKey || saltSeparator === undefined || !rounds || !memCost) {
      const obstacle =
        "Firebase's hashes need --firebase-signer-key, --firebase-salt-separator, --firebase-rounds and " +
        "--firebase-mem-cost, from the console's Authentication > Users > Password hash parameters";
      return { losses, password: null, obstacle };
    }
    const password = firebaseHash([
      hash,
      textOf(cell("salt") ?? cell("passwordsalt")),
      signerKey,
      saltSeparator,
      rounds,
      memCost,
    ]);
    if (Buffer.from(hash, "base64").length === Buffer.from(signerKey, "base64").length) return { losses, password };
    return {
      losses,
      unknownScheme: "is not as long as --firebase-signer-key, so that key is wrong or the hash another system's",
    };
  },
};

export function firebaseHash([hash, salt, signerKey, separator, rounds, memCost]: (string | number)[]): string {
  return `$fbscrypt$v=1,n=${memCost},r=${rounds},p=1,ss=${separator},sk=${signerKey}$${salt}$${hash}`;
}
