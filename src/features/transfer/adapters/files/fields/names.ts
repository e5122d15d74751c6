// What columns are usually called. Case, spaces, underscores and hyphens do not count.

/** The names that mean each field. Where a file has several, the earliest here counts. */
const ALIASES = {
  username: "username user_login login lower_name cognito:username",
  password_hash:
    "password_hash encrypted_password password_digest password hashed_password crypted_password user_pass pass_hash pwd_hash passwd hash",
  id: "id pk local_id user_id uid uuid",
  roles: "roles role authorities authority realm_roles role_names role_name user_roles user_role wp_capabilities",
  admin: "",
  enabled: "",
  disabled: "",
  created_at:
    "created_at date_joined user_registered created_timestamp inserted_at created_date date_created creation_date created created_unix user_create_date",
  email: "email primary_email_address email_address user_email mail",
  email_verified:
    "email_verified email_confirmed is_email_verified is_email_confirmed email_verified_at email_confirmed_at confirmed_at",
  name: "name full_name display_name",
  first_name: "first_name given_name",
  last_name: "last_name family_name surname",
  totp_secret:
    "totp_secret totp_key otp_secret otp_secret_key two_factor_secret mfa_secret 2fa_secret google2fa_secret authenticator_key tfa_secret two_factor.secret mfa.secret totp.secret",
  totp_enabled:
    "totp_enabled two_factor_enabled is_two_factor_enabled mfa_enabled 2fa_enabled otp_enabled otp_required_for_login two_factor_confirmed_at two_factor.enabled mfa.enabled totp.enabled",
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
export type Flag = "enabled" | "enabled since" | "disabled" | "disabled until" | "admin" | "more roles";

const BARRED = "(disabled|banned|blocked|locked(out)?|suspended|(soft)?deleted|deactivated|archived|discarded|removed)";
const FLAGS: [Flag, RegExp][] = [
  ["enabled", /^(is|account|user)?(enabled|active|activated|nonlocked|nonexpired)$/],
  [
    "disabled",
    new RegExp(`^(is|account|user|date)?(${BARRED}|inactive)(at|on|date)?$|^(prohibitlogin|logindisabled|spam)$`),
  ],
  ["disabled until", new RegExp(`^((${BARRED}|ban|b?lock)(until|till)|lockoutend(dateutc)?)$`)],
  ["admin", /^(is)?(admin|administrator|superuser|superadmin)$/],
];

export function flagNamed(key: string): Flag | undefined {
  const inner = key.replace(ADMINS_DATA, "");
  if (inner !== key && /^roles?$/.test(inner)) return "more roles";
  return FLAGS.find(([, pattern]) => pattern.test(inner.replace(WRAPPERS, "")))?.[0];
}

/** A column that the operator has named for a status may hold a time, as `activated_at` and `silenced_till` do. */
export function chosenFlag(field: "admin" | "enabled" | "disabled", name: string): Flag {
  if (field === "enabled" && /([_ ](at|on|date)|[a-z](At|On|Date))$/.test(name)) return "enabled since";
  return field === "disabled" && /(until|till|expires(at)?)$/.test(columnKey(name)) ? "disabled until" : field;
}
