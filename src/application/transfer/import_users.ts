import { emailKey } from "../../domain/accounts/email.ts";
import type { User } from "../../domain/accounts/user.ts";
import { usernameKey } from "../../domain/accounts/username.ts";
import type { Caller } from "../../domain/caller.ts";
import { BatonError } from "../../domain/errors.ts";
import { Findings, type Note, type Problem } from "../../domain/transfer/findings.ts";
import { claimIdentity, identityKeys, type IdentityPorts, PASSKEY_PREFIX } from "../accounts/identities.ts";
import { type AuditPorts, recordAudit } from "../audit/record_audit.ts";
import type { Needs } from "../ports/ports.ts";
import type { UserFile } from "../ports/user_file.ts";
import type { ImportDraft, UserImports, Waiting } from "../ports/user_imports.ts";
import { type Claim, vetImport } from "./vet_import.ts";

export type ImportPorts = Needs<"policy" | "webauthn"> & IdentityPorts & AuditPorts & { imports: UserImports };

export interface ImportRequest extends Waiting {
  caller: Caller;
  dryRun?: boolean;
  skipExisting?: boolean;
}

export interface ImportReport {
  /** In a dry run, how many would be. With any problem, none. */
  imported: number;
  skipped: number;
  ignoredColumns: string[];
  notes: Note[];
  problemCount: number;
  problems: Problem[];
}

/** All or nothing. After the first problem nothing more is written, but the rest of the file is still checked. */
export async function importUsers(ports: ImportPorts, file: UserFile, request: ImportRequest): Promise<ImportReport> {
  const findings = new Findings();
  const batches = vetImport(ports, file, findings);
  let [rows, skipped] = [0, 0];

  const draft = request.dryRun ? undefined : await ports.imports.begin(request);
  try {
    for await (const claims of readAhead(batches)) {
      const writing = draft !== undefined && findings.problemCount === 0;
      const unplaced = writing ? await place(draft, claims) : claims;
      const left = new Set(unplaced);
      await claimIdentities(ports, claims.filter((claim) => !left.has(claim)), findings);
      rows += claims.length;
      skipped += await judgeTaken(ports.imports, unplaced, { findings, writing, skipExisting: request.skipExisting });
    }
    // Ctrl-C also ends the program that feeds a pipe, which looks like the end of the file.
    request.signal?.throwIfAborted();
    if (draft && findings.problemCount === 0) {
      await commit(draft);
      const detail = `${rows - skipped} imported, ${skipped} skipped`;
      await recordAudit(ports, "users_imported", { caller: request.caller, detail });
    }
  } finally {
    // What this fails to remove stays hidden until a sweep or the next import clears it.
    await draft?.discard().catch(() => {});
  }
  const { ignoredColumns, notes, problemCount, problems } = findings;
  return { imported: problemCount > 0 ? 0 : rows - skipped, skipped, ignoredColumns, notes, problemCount, problems };
}

/** The next batch is checked while the store is busy with this one. */
async function* readAhead<Item>(items: AsyncIterator<Item>): AsyncGenerator<Item> {
  for (let current = await items.next(); !current.done;) {
    const next = items.next();
    // Its failure is met below, unless the import has failed first.
    next.catch(() => {});
    yield current.value;
    current = await next;
  }
}

/** Gives the claims that the store did not take. */
async function place(draft: ImportDraft, claims: Claim[]): Promise<Claim[]> {
  const added = await draft.add(claims.flatMap(({ user }) => user ?? []));
  if (!added) throw cleared();
  return claims.filter(({ user }) => !user || !added.has(user.id));
}

async function claimIdentities(ports: IdentityPorts, placed: Iterable<Claim>, findings: Findings): Promise<void> {
  for (const { user, line } of placed) {
    if (!user) continue;
    for (const key of identityKeys(ports, user)) {
      if (!await claimIdentity(ports, key, user.id)) {
        findings.problem(
          line,
          `a ${key.startsWith(PASSKEY_PREFIX) ? "passkey" : "linked account"} already belongs to another user`,
        );
      }
    }
  }
}

/** Finds the claims to names and ids that users already have, and gives how many of them are skipped. */
async function judgeTaken(
  imports: UserImports,
  claims: Claim[],
  { findings, writing, skipExisting }: { findings: Findings; writing: boolean; skipExisting?: boolean },
): Promise<number> {
  if (claims.length === 0) return 0;
  const holders = await imports.findHolders({
    ids: claims.flatMap(({ id }) => id ?? []),
    keys: claims.flatMap(({ key }) => key ?? []),
    emailKeys: claims.flatMap(({ user }) => verifiedKey(user) ?? []),
  });
  const idByKey = new Map(holders.map(({ id, username }) => [usernameKey(username), id]));
  const takenIds = new Set(idByKey.values());
  const takenEmails = new Set(holders.map(({ verifiedEmailKey }) => verifiedEmailKey));
  let skipped = 0;
  for (const { line, key, id, user } of claims) {
    const subject = user ? `username ${user.username}` : "username";
    const namesakeId = key && idByKey.get(key);
    const isOtherId = id !== undefined && id !== namesakeId;
    if (key && isOtherId && takenIds.has(id)) findings.problem(line, "id belongs to another user in Baton");
    else if (namesakeId && skipExisting) {
      skipped++;
      if (isOtherId) findings.note(line, "username was skipped, though it has another id in Baton");
    } else if (namesakeId) findings.problem(line, `${subject} already exists; --skip-existing leaves such users alone`);
    else if (takenEmails.has(verifiedKey(user) ?? "")) {
      findings.problem(line, "email is verified by another user in Baton");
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
