import { type Cell, isBlank, isUnset } from "./cell.ts";
import { holdsHash } from "./hashes.ts";

export type Suspicion = "a status" | "a role" | "a second factor";

const SUSPECTS: [Suspicion, RegExp][] = [
  [
    "a second factor",
    /\b(mfa|[th]?otp|tfa|(2|two) ?(fa|step)|(two|second|multi) ?factors?|authy|(tf|ga|g(oogle)? ?auth) ?(secret|primary)|passkeys?|web ?authn|fido2?|u2 ?f|yubikey|authenticators?)\b/,
  ],
  [
    "a role",
    /\b(roles?|(sys)?admin(istrator)?s?|is (root|owner|manager)|super ?(user|admin)|staff|mod(erator)?|groups?|perm(ission)?s?|privileges?|capabilities|authorit(y|ies)|(access|user|account) ?(level|type))\b|권한/,
  ],
  [
    "a status",
    /\b(status|state|standing|ban(s|ned)?|(black|deny)list(ed)?|withdrawn|dormant|destroyed|erased|anonymi[sz]ed|removed|denied|rejected|use yn|(un)?(b?lock(ed)?|lockout)|suspen\w+|del|delet\w+|(dis|en)ab\w+|(in|de)?activ(e|ated)|deactivation|archiv\w+|approved?|frozen|revoked|terminated|closed|trashed|spam|(can|allow|no|deny) ?log ?in|log ?in allowed|(has|no) access|is valid|(account|user|is) expir\w+)\b|(?<![가-힣])(회원|계정)?(상태|탈퇴|정지|차단|삭제)|^(expir\w+( at| on| date)?|valid (until|to))$/,
  ],
];
/** These only tell a status's story, or stand beside a factor that has a column of its own. */
const BYSTANDERS: Partial<Record<Suspicion, RegExp>> = {
  "a status": /\b(last|reason|by|token|(?<!(status|state) )code|key|sent|count|attempts)\b/,
  "a second factor": /\b(recovery|backup) codes?\b/,
};

/** What a column that has no meaning looks like, if passing over it could let someone in on the wrong terms. */
export function suspicionOf(name: string): Suspicion | undefined {
  const words = name.replace(/([a-z])([A-Z])|([A-Z])([A-Z][a-z])/g, "$1$3 $2$4").toLowerCase().replace(
    /[^\p{L}\d]+/gu,
    " ",
  ).trim();
  const plain = words.replace(/\b(is|has|user|account)(?=[a-z]{3})/g, "$1 ");
  const suspicion = SUSPECTS.find(([, pattern]) => pattern.test(words) || pattern.test(plain))?.[0];
  return suspicion && BYSTANDERS[suspicion]?.test(words) ? undefined : suspicion;
}

/** In a list or in JSON text, which are not taken apart into columns. Only the plainest names, since any data may be there. */
const MEMBER =
  /"(?:roles?|(?:is_?)?(?:admin|banned|blocked|suspended)|(?:totp|mfa|two_?factor)\w*)":(?!\s*(?:"?(?:false|null|0\b)|""|\[\]|\{\}))|"totp"[,}\]]/i;

const SHUT_OUT =
  /(?<!un)(disab|b?lock|ban|suspen|del(et|_|$))|(in|de)activ|archiv|frozen|revoked|terminated|closed|정지|차단|삭제|탈퇴/i;

const MENDS: Record<Suspicion, (column: string) => string> = {
  "a status": (column) =>
    SHUT_OUT.test(column)
      ? `--column disabled=${column} (or --column enabled=${column}, if true means let in)`
      : `--column enabled=${column} (or disabled=, if true means shut out)`,
  "a role": (column) => `--column roles=${column} (or admin=, if it is a flag)`,
  "a second factor": (column) => `--column totp_secret=${column} (or totp_enabled=, if it is a flag)`,
};

/** Why the cell of a column that has no meaning cannot be passed over. `label` is asked only then. */
export function objectionTo(
  cell: Cell,
  { suspicion, hasPassword, label }: { suspicion?: Suspicion; hasPassword: boolean; label: () => string },
): string | undefined {
  const say = (what: (column: string) => string): string => {
    const column = shellWord(label());
    return `the column ${column} ${what(column)}, or set it aside with --ignore ${column}`;
  };
  if (suspicion) {
    // A status that is false may be the one that shuts its user out.
    if ((suspicion === "a status" ? isBlank : isUnset)(cell)) return undefined;
    return say((column) => `looks like ${suspicion}; read it with ${MENDS[suspicion](column)}`);
  }
  if (cell === null) return undefined;
  const text = typeof cell === "string" ? cell : JSON.stringify(cell);
  if (!hasPassword && holdsHash(text)) {
    return say((column) =>
      `holds a hash for a user who has no password; read it with --column password_hash=${column}, merge the two columns`
    );
  }
  if ((text[0] === "{" || text[0] === "[") && MEMBER.test(text)) {
    return say(() => "has a status, a role or a second factor inside it; export that as a column of its own");
  }
}

export function shellWord(text: string): string {
  return /^[\p{L}\p{N}_.-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
