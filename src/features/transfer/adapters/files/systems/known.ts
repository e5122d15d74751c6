import { isSameEmail } from "../../../../../domain/accounts/email.ts";
import { type Cell, isBlank, isUnset, itemsOf, membersOf, textOf, truthOf } from "../fields/cell.ts";
import { columnKey } from "../fields/names.ts";
import { readStatus } from "../fields/status.ts";
import { AUTH0_BULK, AUTH0_HASHES } from "./auth0.ts";
import { FIREBASE, firebaseHash } from "./firebase.ts";
import { KEYCLOAK } from "./keycloak.ts";
import { LINKS, lossesOf, type System } from "./system.ts";

const DJANGO: System = {
  name: "Django",
  marks: ["model pk", "issuperuser datejoined"],
  columns: /^(isstaff|groups|userpermissions)$/,
  read(cell, _, unread) {
    // A whole dump has every model of the project, and a mail server has a password too.
    const isUser = cell("password") !== null &&
      (unread.has("lastlogin") || /\..*(user|account|member)/.test(textOf(cell("model"))));
    if (cell("model") && !isUser) return { noUser: "a row of another model" };
    const lost = (key: string): Cell => unread.has(key) ? cell(key) : null;
    if (!isUnset(cell("issuperuser"))) return {};
    return {
      losses: lossesOf({
        "the staff flag (--column admin=is_staff makes them admins)": lost("isstaff"),
        "groups (--column roles=groups, with a --role for each, makes them roles)": lost("groups"),
        "permissions of their own": cell("userpermissions"),
      }),
    };
  },
};

const ASP_NET: System = {
  name: "ASP.NET Identity",
  marks: ["securitystamp passwordhash"],
  meanings: { lockoutend: "disabled until", lockoutenddateutc: "disabled until" },
  columns: /^lockout/,
  read(cell, { dates }) {
    const isExempt = truthOf(textOf(cell("lockoutenabled"))) === false;
    return isExempt
      ? {}
      : { status: readStatus(cell("lockoutend") ?? cell("lockoutenddateutc"), "disabled until", dates) };
  },
};

const BETTER_AUTH: System = {
  name: "Better Auth",
  marks: ["emailverified banexpires", "emailverified providerid password"],
  meanings: { banned: "disabled", banexpires: "disabled until" },
  columns: /^ban(ned|expires)$/,
  read(cell, { dates }) {
    const ends = cell("banexpires");
    const isTimed = !isUnset(cell("banned")) && !isBlank(ends);
    return {
      status: isTimed ? readStatus(ends, "disabled until", dates) : readStatus(cell("banned"), "disabled", dates),
    };
  },
};

const CLERK: System = {
  name: "Clerk",
  marks: ["primaryemailaddress passwordhasher"],
  meanings: { verifiedemailaddresses: "email_verified", passwordhasher: "password_hash" },
  isSparse: true,
  read(cell) {
    const [hasher, digest] = [textOf(cell("passwordhasher")), textOf(cell("passworddigest"))];
    const verified = textOf(cell("verifiedemailaddresses")).split(/[|,\s]+/);
    const emailVerified = verified.some((address) => isSameEmail(address, textOf(cell("primaryemailaddress"))));
    if (hasher === "scrypt_firebase") return { emailVerified, password: firebaseHash(digest.split("$")) };
    // These look like Django's, but have either a key in hex, as Werkzeug's do, or a salt in base64.
    const password = !/^pbkdf2_sha(256|512)$/.test(hasher)
      ? undefined
      : /\$[\da-f]{32,}$/i.test(digest)
      ? digest.replace(/^pbkdf2_(\w+)\$/, "pbkdf2:$1:")
      : digest.replace(/^pbkdf2_/, "$pbkdf2-");
    const isOther = hasher === "pbkdf2_sha1" || hasher.endsWith("peppered");
    return {
      emailVerified,
      password,
      unknownScheme: isOther ? `is Clerk's ${hasher === "pbkdf2_sha1" ? hasher : "peppered bcrypt"}` : undefined,
    };
  },
};

const SUPABASE: System = {
  name: "Supabase",
  marks: ["encryptedpassword rawappmetadata", "encryptedpassword instanceid aud"],
  columns: /^emailchangeconfirmstatus$/,
  stockRoles: /^(authenticated|anon)$/,
  isSparse: true,
  read: (cell) => ({
    losses: itemsOf(cell("rawappmetadata.providers")).some((name) => name !== "email" && name !== "phone")
      ? [LINKS]
      : [],
  }),
};

const METEOR: System = {
  name: "Meteor",
  marks: ["services.password.bcrypt", "services.password.argon2", "id services emails"],
  meanings: { services: "password_hash", emails: "email" },
  isSparse: true,
  read(cell) {
    const { address, verified = null } = membersOf(itemsOf(cell("emails"))[0]);
    const hash = textOf(cell("services.password.bcrypt"));
    return {
      email: textOf(address),
      emailVerified: address ? !isUnset(verified) : undefined,
      // It looks like plain bcrypt, but is of the password's SHA-256 in hex, as Django's is.
      password: hash ? `bcrypt_sha256$${hash}` : undefined,
      unknownScheme: cell("services.password.argon2") ? "is Meteor's Argon2" : undefined,
      totpSecret: cell("services.twofactorauthentication.type")
        ? textOf(cell("services.twofactorauthentication.secret"))
        : undefined,
    };
  },
};

const SYSTEMS: readonly System[] = [
  { name: "Baton", marks: ["batonstate"] },
  DJANGO,
  FIREBASE,
  KEYCLOAK,
  AUTH0_HASHES,
  ASP_NET,
  BETTER_AUTH,
  CLERK,
  SUPABASE,
  AUTH0_BULK,
  METEOR,
  { name: "WordPress", marks: ["userlogin userpass"], columns: /^userstatus$/, stockRoles: /^(subscriber|customer)$/ },
  { name: "Laravel", marks: ["password remembertoken"] },
  { name: "Devise", marks: ["encryptedpassword resetpasswordtoken"] },
  { name: "Spring Security", marks: ["username password enabled authorities"] },
];

export function systemOf(names: readonly string[]): System | undefined {
  const keys = new Set(names.map(columnKey).flatMap((key) => [key, key.replace(/^fields\.|\..*/g, "")]));
  return SYSTEMS.find(({ marks }) => marks.some((mark) => mark.split(" ").every((key) => keys.has(key))));
}
