import { emailKey } from "../../domain/accounts/email.ts";
import { tokenBytes, tokenSizeProblem } from "../../domain/accounts/profile.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Findings } from "../../domain/transfer/findings.ts";
import { FirstLines } from "../../domain/transfer/first_lines.ts";
import { userFromImport } from "../../domain/transfer/imported_user.ts";
import type { Needs } from "../ports/ports.ts";
import type { UserFile, UserRecord } from "../ports/user_file.ts";
import { IMPORT_BATCH_SIZE } from "../ports/user_imports.ts";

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
  { clock, crypto, policy, webauthn }: Needs<"clock" | "crypto" | "policy" | "webauthn">,
  file: UserFile,
  findings: Findings,
): AsyncGenerator<Claim[]> {
  const [keys, ids, emails] = [new FirstLines(), new FirstLines(), new FirstLines()];
  const defaults = { now: clock.now(), uuid: crypto.uuid };

  function vet({ line, username, id, user, problems, notes, ignoredColumns }: UserRecord): Claim {
    for (const problem of problems) findings.problem(line, problem);
    for (const note of notes) findings.note(line, note);
    for (const column of ignoredColumns) findings.ignoreColumn(column);

    const key = username && usernameKey(username);
    const [keyLine, idLine] = [key && keys.claim(key, line), id && ids.claim(id, line)];
    // Only a row that is otherwise sound is quoted: in any other, the name could be a password.
    const subject = user ? `username ${username}` : "username";
    if (keyLine) {
      findings.problem(line, `${subject} is the same as on line ${keyLine}, ignoring case, width and composition`);
    }
    if (idLine) findings.problem(line, `id is the same as on line ${idLine}`);
    const made = user && !keyLine && !idLine ? userFromImport(user, defaults) : undefined;
    const sealed = made && resealed(made);
    const problem = made && (sealed ? profileProblem(made, line) : OTHER_SECRET);
    if (made?.factors.passkeys.some(({ rpId }) => rpId !== webauthn.rpId)) findings.note(line, OTHER_HOST);
    if (problem) findings.problem(line, problem);
    return { line, key: keyLine ? undefined : key, id: idLine ? undefined : id, user: problem ? undefined : sealed };
  }

  function resealed(user: User): User | undefined {
    const { totp } = user.factors;
    if (!totp) return user;
    const sealedSecret = crypto.reseal(totp.sealedSecret);
    return sealedSecret ? { ...user, factors: { ...user.factors, totp: { ...totp, sealedSecret } } } : undefined;
  }

  function profileProblem(user: User, line: number): string | undefined {
    const emailLine = user.emailVerified && user.email && emails.claim(emailKey(user.email), line);
    if (emailLine) return `email is verified on line ${emailLine} too, and only one user can have it so`;
    const tooLarge = (user.email ?? user.name ?? Object.keys(user.claims)[0]) &&
      tokenSizeProblem(tokenBytes(user, policy.roles));
    return tooLarge ? `claims ${tooLarge}` : undefined;
  }

  let batch: Claim[] = [];
  for await (const rows of file) {
    for (const row of rows) {
      if ("message" in row) findings.problem(row.line, row.message);
      else if (batch.push(vet(row)) === IMPORT_BATCH_SIZE) {
        yield batch;
        batch = [];
      }
    }
  }
  if (batch.length > 0) yield batch;
}
