import { claimIdentity, type IdentityPorts } from "../../../application/accounts/identities.ts";
import { BY_PASSWORD, waysIn } from "../../../application/accounts/ways_in.ts";
import { type AuditPorts, recordAudit } from "../../../application/audit/record_audit.ts";
import type { Needs } from "../../../application/ports/ports.ts";
import { emailKey } from "../../../domain/accounts/email.ts";
import type { User } from "../../../domain/accounts/user.ts";
import { usernameKey } from "../../../domain/accounts/username.ts";
import type { Caller } from "../../../domain/caller.ts";
import { BatonError } from "../../../domain/errors.ts";
import type { TransferAuditType } from "../domain/audit_types.ts";
import { type Counts, Findings, type Note, type Problem } from "../domain/findings.ts";
import type { UserFile } from "./user_file.ts";
import type { ImportDraft, Spool, StagedUser, UserImports, Waiting } from "./user_imports.ts";
import { type Claim, vetImport } from "./vet_import.ts";

export type ImportPorts = Needs<"policy" | "crypto"> & IdentityPorts & AuditPorts & {
  imports: UserImports;
  spool: Spool;
};

export interface ImportRequest extends Waiting {
  caller: Caller;
  dryRun?: boolean;
  skipExisting?: boolean;
  /** Called once the whole file has been found sound, and before anything is written. */
  onChecked?(report: ImportReport): void;
  onWritten?(users: number): void;
}

export interface ImportReport {
  /** In a dry run, how many would be. With any problem, none. */
  imported: number;
  skipped: number;
  system: string | null;
  /** The meaning of each column that was read. */
  columns: Record<string, string>;
  /** Of all the users in the file. */
  counts: Counts;
  ignoredColumns: string[];
  notes: Note[];
  problemCount: number;
  problems: Problem[];
}

/** All or nothing. The whole file is checked before the first user is written. */
export async function importUsers(ports: ImportPorts, file: UserFile, request: ImportRequest): Promise<ImportReport> {
  const { dryRun, skipExisting } = request;
  const findings = new Findings();
  let [rows, skipped] = [0, 0];
  function report(): ImportReport {
    const { system = null, columns, counts, ignoredColumns, notes, problemCount, problems } = findings;
    const imported = problemCount > 0 ? 0 : rows - skipped;
    return { imported, skipped, system, columns, counts, ignoredColumns, notes, problemCount, problems };
  }

  for await (const claims of vetImport(ports, file, findings)) {
    const skips = await judgeTaken(ports.imports, claims, { findings, skipExisting });
    rows += claims.length;
    skipped += skips.size;
    if (dryRun || findings.problemCount > 0) continue;
    ports.spool.add(claims.filter((claim): claim is StagedUser => claim.user !== undefined && !skips.has(claim)));
  }
  findings.listObstacles();
  // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the file.
  request.signal?.throwIfAborted();
  if (dryRun || findings.problemCount > 0) return report();

  request.onChecked?.(report());
  skipped += await write(ports, findings, request);
  if (findings.problemCount === 0) {
    const detail = `${rows - skipped} imported, ${skipped} skipped`;
    await recordAudit<TransferAuditType>(ports, "users_imported", { caller: request.caller, detail });
  }
  return report();
}

/** Commits unless it finds a problem. Gives how many users are skipped because they have appeared since the check. */
async function write(ports: ImportPorts, findings: Findings, request: ImportRequest): Promise<number> {
  const draft = await ports.imports.begin(request);
  let skipped = 0;
  try {
    for (const staged of ports.spool.drain()) {
      const added = await draft.add(staged.map(({ user }) => user));
      if (!added) throw cleared();
      await claimIdentities(ports, staged.filter(({ user }) => added.has(user.id)), findings);
      const left = staged.filter(({ user }) => !added.has(user.id))
        .map(({ line, user }) => ({ line, user, key: usernameKey(user.username), id: user.id }));
      skipped += (await judgeTaken(ports.imports, left, { ...request, findings, writing: true })).size;
      request.signal?.throwIfAborted();
      if (findings.problemCount > 0) return skipped;
      request.onWritten?.(staged.length);
    }
    await commit(draft);
    return skipped;
  } finally {
    // What this fails to remove stays hidden until a sweep or the next import clears it.
    await draft.discard().catch(() => {});
  }
}

async function claimIdentities(ports: IdentityPorts, placed: StagedUser[], findings: Findings): Promise<void> {
  for (const { user, line } of placed) {
    for (const way of waysIn(ports, user)) {
      if (way !== BY_PASSWORD && !await claimIdentity(ports, way.key, user.id)) {
        findings.problem(line, `a ${way.noun} already belongs to another user`);
      }
    }
  }
}

/** Finds the claims to names and ids that users already have, and gives those that are skipped. */
async function judgeTaken(
  imports: UserImports,
  claims: Claim[],
  { findings, writing, skipExisting }: { findings: Findings; writing?: boolean; skipExisting?: boolean },
): Promise<Set<Claim>> {
  const skipped = new Set<Claim>();
  if (claims.length === 0) return skipped;
  const holders = await imports.findHolders({
    ids: claims.flatMap(({ id }) => id ?? []),
    keys: claims.flatMap(({ key }) => key ?? []),
    emailKeys: claims.flatMap(({ user }) => verifiedKey(user) ?? []),
  });
  const idByKey = new Map(holders.map(({ id, username }) => [usernameKey(username), id]));
  const takenIds = new Set(idByKey.values());
  const takenEmails = new Set(holders.map(({ verifiedEmailKey }) => verifiedEmailKey));
  for (const claim of claims) {
    const { line, key, id, user } = claim;
    const subject = user ? `username ${user.username}` : "username";
    const namesakeId = key && idByKey.get(key);
    const isOtherId = id !== undefined && id !== namesakeId;
    if (key && isOtherId && takenIds.has(id)) {
      findings.problem(line, "id belongs to another user in Baton; --column id= makes new ids");
    } else if (namesakeId && skipExisting) {
      skipped.add(claim);
      if (isOtherId) findings.note(line, "username was skipped, though it has another id in Baton");
    } else if (namesakeId) findings.problem(line, `${subject} already exists; --skip-existing leaves such users alone`);
    else if (takenEmails.has(verifiedKey(user) ?? "")) {
      findings.problem(line, "email is verified by another user in Baton; change it, or add --column email_verified=");
    } else if (writing) findings.problem(line, "username or id was taken a moment ago; run the import again");
  }
  return skipped;
}

function verifiedKey(user: User | undefined): string | undefined {
  return user?.emailVerified && user.email ? emailKey(user.email) : undefined;
}

async function commit(draft: ImportDraft): Promise<void> {
  const committed = await draft.commit().catch((cause: unknown) => {
    const detail = "The database did not confirm the last step, so either every user was imported or none. " +
      "Run the import again with --skip-existing.";
    throw new BatonError("unavailable", detail, { cause });
  });
  if (!committed) throw cleared();
}

function cleared(): BatonError {
  const detail =
    "The import stood still for so long that it was cleared as abandoned. Nothing was imported; run it again.";
  return new BatonError("unavailable", detail);
}
