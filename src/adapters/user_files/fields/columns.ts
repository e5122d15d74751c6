/** The column names that mean each field. Where a file has several, the earliest here counts. */
const ALIASES = {
  username: ["username", "email"],
  password_hash: ["password_hash", "encrypted_password", "password_digest", "password"],
  id: ["id"],
  roles: ["roles", "role", "authorities", "authority"],
  enabled: ["enabled"],
  created_at: ["created_at"],
  email: ["email"],
  email_verified: ["email_verified"],
  name: ["name"],
  claims: ["claims"],
  baton_state: ["baton_state"],
} as const;

export type Field = keyof typeof ALIASES;

export const FIELDS = Object.keys(ALIASES) as Field[];
const REQUIRED: readonly Field[] = ["username", "password_hash"];

/** The operator's choice of a column for a field; an empty name leaves the field unread. */
export type ColumnChoices = Partial<Record<Field, string>>;

export interface Layout {
  positions: Partial<Record<Field, number>>;
  ignored: number[];
  /** Never repeats a name from the file: a row that is taken for the header may hold a password. */
  problem: string | undefined;
}

export function fieldNamed(name: string): Field | undefined {
  return FIELDS.findLast((field) => ALIASES[field].some((alias) => columnKey(alias) === columnKey(name)));
}

export function layoutOf(names: readonly string[], choices: ColumnChoices): Layout {
  const keys = names.map(columnKey);
  const chosen = Object.values(choices).map(columnKey);
  const positions: Layout["positions"] = {};
  const problems: string[] = [];
  for (const field of FIELDS) {
    const choice = choices[field];
    const wanted = choice === undefined
      ? ALIASES[field].map(columnKey).filter((key) => field === "email" || !chosen.includes(key))
      : [columnKey(choice)];
    const key = wanted.find((key) => key !== "" && keys.includes(key));
    if (key !== undefined) {
      positions[field] = keys.indexOf(key);
      if (keys.lastIndexOf(key) !== keys.indexOf(key)) problems.push(`two columns have the name for ${field}`);
    } else if (choice) {
      problems.push(`there is no column ${choice}, which --column names for ${field}`);
    } else if (REQUIRED.includes(field)) {
      problems.push(`there is no column ${ALIASES[field].join(" or ")} (name another with --column ${field}=NAME)`);
    }
  }
  const used = Object.values(positions);
  const ignored = [...names.keys()].filter((position) => !used.includes(position));
  return { positions, ignored, problem: problems.join("; ") || undefined };
}

function columnKey(name: string): string {
  return name.normalize("NFKC").toLowerCase().replace(/[\s_\-\p{Cf}]/gu, "");
}
