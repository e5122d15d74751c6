// What columns are usually called. Case, spaces, underscores and hyphens do not count.

/** The names that mean each field. Where a file has several, the earliest here counts. */
const ALIASES = {
  username: "username user_login login",
  password_hash:
    "password_hash encrypted_password password_digest password hashed_password crypted_password user_pass pass_hash pwd_hash passwd hash",
  id: "id pk local_id user_id uid uuid",
  roles: "roles role authorities authority realm_roles role_names role_name user_roles user_role wp_capabilities",
  admin: "",
  enabled: "",
  disabled: "",
  created_at:
    "created_at date_joined user_registered created_timestamp inserted_at created_date date_created creation_date created",
  email: "email primary_email_address email_address user_email mail",
  email_verified: "email_verified email_confirmed is_email_verified email_verified_at email_confirmed_at confirmed_at",
  name: "name full_name display_name",
  first_name: "first_name given_name",
  last_name: "last_name family_name surname",
  totp_secret:
    "totp_secret totp_key otp_secret otp_secret_key two_factor_secret mfa_secret 2fa_secret google2fa_secret authenticator_key",
  totp_enabled:
    "totp_enabled two_factor_enabled is_two_factor_enabled mfa_enabled 2fa_enabled otp_enabled otp_required_for_login two_factor_confirmed_at",
  claims: "claims",
  baton_state: "baton_state",
};

export type Field = keyof typeof ALIASES;
export const FIELDS = Object.keys(ALIASES) as Field[];

export function columnKey(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/[\s_\-\p{Cf}]/gu, "");
}

export function aliasesOf(field: Field): string[] {
  return ALIASES[field].split(" ").filter(Boolean).map(columnKey);
}

export function fieldNamed(name: string): Field | undefined {
  const key = columnKey(name);
  return FIELDS.find((field) => columnKey(field) === key) ?? FIELDS.find((field) => aliasesOf(field).includes(key));
}

/** Objects that only group a user's own fields. `company.name` is not their name. */
export const WRAPPERS =
  /^((fields|user|data|attributes|properties|profile|local|account|auth|credentials|login|security|contact|flags|status)\.)+/;
/** Objects that only an admin could write to. Unlike those for the user's own use, they can be believed about roles. */
export const ADMINS_DATA =
  /^((raw)?appmetadata|custom(attributes|claims)|(public|private)metadata)\.(authorization\.)?/;
export const USERS_DATA = /^((raw)?user|unsafe)metadata\./;

/** A file may have several of these, and all count. */
export type Flag = "enabled" | "disabled" | "disabled until" | "admin" | "more roles";

const BARRED = "(disabled|banned|blocked|locked(out)?|suspended|(soft)?deleted|deactivated|archived|discarded|removed)";
const FLAGS: [Flag, RegExp][] = [
  ["enabled", /^(is|account|user)?(enabled|active|activated|nonlocked|nonexpired)$/],
  ["disabled", new RegExp(`^(is|account|user|date)?(${BARRED}|inactive)(at|on|date)?$`)],
  ["disabled until", new RegExp(`^(${BARRED}(until|till)|lockoutend(dateutc)?)$`)],
  ["admin", /^(is)?(admin|administrator|superuser|superadmin)$/],
];

export function flagNamed(key: string): Flag | undefined {
  const inner = key.replace(ADMINS_DATA, "");
  if (inner !== key && /^roles?$/.test(inner)) return "more roles";
  return FLAGS.find(([, pattern]) => pattern.test(inner.replace(WRAPPERS, "")))?.[0];
}

export type Suspicion = "a status" | "a role" | "a second factor";

const SUSPECTS: [Suspicion, RegExp][] = [
  [
    "a second factor",
    /\b(mfa|[th]?otp|tfa|2 ?fa|(two|second|multi) ?factors?|passkeys?|web ?authn|fido2?|u2 ?f|yubikey|authenticators?)\b/,
  ],
  [
    "a role",
    /\b(roles?|admin(istrator)?s?|super ?(user|admin)|staff|mod(erator)?|groups?|perm(ission)?s?|privileges?|capabilities|authorit(y|ies)|(access|user|account) ?(level|type))\b/,
  ],
  [
    "a status",
    /\b(status|state|standing|ban(ned)?|(un)?(b?lock(ed)?|lockout)|suspen\w+|del|delet\w+|(dis|en)abl\w+|(in|de)?activ(e|ated)|archiv\w+|approved?|frozen|revoked|terminated|closed|trashed|spam|(can|allow|no) ?log ?in|(account|user|is) expir\w+)\b|^(expir\w+( at| on| date)?|valid (until|to))$/,
  ],
];
/** Beside a status, these only tell its story. */
const BYSTANDERS = /\b(last|reason|by|token|code|key|sent|count|attempts)\b/;

/** What a column that has no meaning looks like, if passing over it could let someone in on the wrong terms. */
export function suspicionOf(name: string): Suspicion | undefined {
  const words = name.replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4").toLowerCase().replace(
    /[^a-z\d]+/g,
    " ",
  ).trim();
  const plain = words.replace(/\b(is|has|user|account)(?=[a-z]{3})/g, "$1 ");
  const suspicion = SUSPECTS.find(([, pattern]) => pattern.test(words) || pattern.test(plain))?.[0];
  return suspicion === "a status" && BYSTANDERS.test(words) ? undefined : suspicion;
}
