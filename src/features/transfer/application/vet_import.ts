import { waysIn } from "../../../application/accounts/ways_in.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { emailKey } from "../../../domain/accounts/email.ts";
import { tokenBytes, tokenSizeProblem } from "../../../domain/accounts/profile.ts";
import { hasFactor } from "../../../domain/accounts/stored_factors.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import type { Findings } from "../domain/findings.ts";
import { FirstLines } from "../domain/first_lines.ts";
import { userFromImport } from "../domain/imported_user.ts";
import type { UserFile, UserRecord } from "./user_file.ts";
import { IMPORT_BATCH_SIZE } from "./user_imports.ts";

/** What a row asks for: its name and id, where valid and not asked for before, and a user if all of it is sound. */
export interface Claim {
  line: number;
  key?: string;
  id?: string;
  user?: User;
}

const OTHER_SECRET = "the authenticator app's secret is sealed under another BATON_SECRET; give that one to this " +
  "command as BATON_PREVIOUS_SECRET (if it was generated, it is in the old data/secret)";
const OTHER_HOST = "a passkey is for another host than that of BATON_ISSUER, and works only there";

/** Checks all that can be checked without the store, and gives the claims in batches. */
export async function* vetImport(
  { clock, crypto, policy, wayInLists }: Needs<"clock" | "crypto" | "policy" | "wayInLists">,
  file: UserFile,
  findings: Findings,
): AsyncGenerator<Claim[]> {
  const [keys, ids, emails] = [new FirstLines(), new FirstLines(), new FirstLines()];
  const defaults = { now: clock.now(), uuid: crypto.uuid };

  function vet(record: UserRecord): Claim {
    const { line, username, id, user } = record;
    const key = username && usernameKey(username);
    const [keyLine, idLine] = [key && keys.claim(key, line), id && ids.claim(id, line)];
    // Only a row that is otherwise sound is quoted: in any other, the name could be a password.
    const subject = user ? `username ${username}` : "username";
    if (keyLine) {
      findings.problem(
        line,
        `${subject} is the same as on line ${keyLine}, ignoring case, width and composition; rename one`,
      );
    }
    if (idLine) findings.problem(line, `id is the same as on line ${idLine}; --column id= makes new ids`);
    const made = user && !keyLine && !idLine ? userFromImport(user, defaults) : undefined;
    const sealed = made && withSealedTotp(made, user?.totpSecret);
    const problem = made && (sealed ? profileProblem(made, line) : OTHER_SECRET);
    const ways = made ? waysIn({ wayInLists }, made) : [];
    if (ways.some(({ noun, isUsable }) => noun === "passkey" && !isUsable)) findings.note(line, OTHER_HOST);
    if (problem) findings.problem(line, problem);
    else if (sealed) count(findings, sealed, record);
    return { line, key: keyLine ? undefined : key, id: idLine ? undefined : id, user: problem ? undefined : sealed };
  }

  function withSealedTotp(user: User, secret: string | undefined): User | undefined {
    if (secret) {
      return {
        ...user,
        factors: { ...user.factors, totp: { sealedSecret: crypto.seal(secret), lastStep: 0, failures: 0 } },
      };
    }
    const totp = user.factors.totp as { sealedSecret: string } | null;
    if (!totp) return user;
    const sealedSecret = crypto.reseal(totp.sealedSecret);
    return sealedSecret ? { ...user, factors: { ...user.factors, totp: { ...totp, sealedSecret } } } : undefined;
  }

  function profileProblem(user: User, line: number): string | undefined {
    const emailLine = user.emailVerified && user.email && emails.claim(emailKey(user.email), line);
    if (emailLine) {
      return `email is verified on line ${emailLine} too, and only one user can have it so; change one, or add --column email_verified=`;
    }
    const tooLarge = (user.email ?? user.name ?? Object.keys(user.claims)[0]) &&
      tokenSizeProblem(tokenBytes(user, policy.roles));
    return tooLarge ? `claims ${tooLarge}` : undefined;
  }

  let batch: Claim[] = [];
  for await (const rows of file) {
    for (const row of rows) {
      if ("message" in row) findings.problem(row.line, row.message);
      else if (tell(findings, row) && batch.push(vet(row)) === IMPORT_BATCH_SIZE) {
        yield batch;
        batch = [];
      }
    }
  }
  if (batch.length > 0) yield batch;
}

/** Passes on what the file's reader has found. False if the row is no user. */
function tell(
  findings: Findings,
  { line, problems, notes, obstacles, understood, ignoredColumns }: UserRecord,
): boolean {
  for (const problem of problems) findings.problem(line, problem);
  for (const note of notes) findings.note(line, note);
  for (const obstacle of obstacles) findings.obstacle(line, obstacle);
  for (const column of ignoredColumns) findings.ignoreColumn(column);
  if (understood) findings.understand(understood);
  return understood !== undefined;
}

function count(findings: Findings, { enabled, roles, factors }: User, { scheme = "none", losses }: UserRecord): void {
  findings.count("passwords", scheme);
  findings.count("status", enabled ? "enabled" : "disabled");
  for (const role of roles) findings.count("roles", role);
  if (factors.totp) findings.count("factors", "authenticator app");
  if (factors.passkeys.length > 0) findings.count("factors", "passkey");
  if (!hasFactor(factors)) findings.count("factors", "none");
  for (const loss of losses) findings.count("losses", loss);
}
