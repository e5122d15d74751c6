import { CLI, type CommandContext } from "../../../../adapters/cli/context.ts";
import { counted } from "../../../../adapters/cli/counted.ts";
import { tell } from "../../../../adapters/cli/exit.ts";
import { FailureWithReport } from "../../../../adapters/cli/failure.ts";
import { interruption } from "../../../../adapters/cli/interruption.ts";
import type { Output } from "../../../../adapters/cli/output.ts";
import { type ImportReport, importUsers } from "../../application/import_users.ts";
import type { TransferPorts } from "../../application/user_imports.ts";
import type { DateOrder } from "../files/fields/dates.ts";
import type { HashRules } from "../files/fields/hashes.ts";
import { type FileOptions, readUserFile } from "../files/read_user_file.ts";
import type { ColumnChoices } from "../files/records/columns.ts";
import { SqliteSpool } from "../stores/spool.ts";
import { pacedCollector } from "./garbage_collector.ts";
import { openInput } from "./input_file.ts";
import { ProgressBar } from "./progress_bar.ts";

export interface ImportOptions {
  dryRun?: boolean;
  skipExisting?: boolean;
  column?: ColumnChoices;
  role?: ReadonlyMap<string, string>;
  encoding?: string;
  dateOrder?: DateOrder;
  timeZone?: string;
  header?: string[];
  ignore?: string[];
  verifiedEmails?: boolean;
  dropUnknownHashes?: boolean;
  springPbkdf2?: HashRules["springPbkdf2"];
  firebaseSignerKey?: string;
  firebaseSaltSeparator?: string;
  firebaseRounds?: number;
  firebaseMemCost?: number;
}

export async function runImport(
  context: CommandContext<TransferPorts>,
  path: string,
  options: ImportOptions,
): Promise<Output> {
  const report = await importFile(context, path, options);
  const json = { dryRun: options.dryRun === true, ...report };
  if (report.problemCount > 0) throw new FailureWithReport(refusal(report).join("\n"), json);
  const isEmpty = report.imported + report.skipped === 0;
  return {
    json,
    lines: [
      outcome(report, options),
      ...recognised(report),
      ...options.dryRun ? understanding(report) : [],
      ...remarks(report),
    ],
    notice: isEmpty ? "Warning: the file holds no users. Check the command that made it." : undefined,
  };
}

async function importFile(
  context: CommandContext<TransferPorts>,
  path: string,
  options: ImportOptions,
): Promise<ImportReport> {
  const { ports, settings } = context;
  using input = await openInput(path);
  using bar = new ProgressBar(input.size && input.size * (options.dryRun ? 1 : 2));
  using stop = interruption("Interrupted. Nothing was imported.");
  using spool = new SqliteSpool();
  const collect = pacedCollector();
  let [read, bytesPerUser] = [0, 0];
  // Checking is the first half of the work, and writing the second.
  function advance(bytes: number): void {
    bar.advance(bytes);
    collect(bytes);
  }
  const bytes = input.chunks(stop.signal, (length) => {
    read += length;
    advance(length);
  });
  const file = readUserFile(bytes, { ...settings, now: ports.clock.now() }, fileOptions(options));
  return await importUsers({ ...ports, spool, imports: await ports.importStore.open() }, file, {
    ...options,
    caller: CLI,
    signal: stop.signal,
    onWait: () => tell("Waiting for another import to end, or to be cleared if it was killed."),
    onChecked(report) {
      bytesPerUser = Math.ceil(read / report.imported);
      losses(report).forEach(tell);
    },
    onWritten: (users) => advance(users * bytesPerUser),
  });
}

function fileOptions(options: ImportOptions): FileOptions {
  return {
    ...options,
    columns: options.column,
    roleRenames: options.role,
    dates: { order: options.dateOrder, timeZone: options.timeZone },
    firebase: {
      signerKey: options.firebaseSignerKey,
      saltSeparator: options.firebaseSaltSeparator,
      rounds: options.firebaseRounds,
      memCost: options.firebaseMemCost,
    },
  };
}

function outcome({ imported, skipped }: ImportReport, { dryRun }: ImportOptions): string {
  const users = counted(imported, "user") + (skipped > 0 ? `, skipping ${skipped} that Baton already has` : "");
  return dryRun ? `Would import ${users}. Nothing was changed.` : `Imported ${users}.`;
}

function recognised({ system }: ImportReport): string[] {
  return system && system !== "Baton" ? [`Read as an export of ${system}.`] : [];
}

function understanding(report: ImportReport): string[] {
  const { passwords, status, roles, factors } = report.counts;
  const columns = Object.entries(report.columns).map(([name, meaning]) =>
    name === meaning ? name : `${name} -> ${meaning}`
  );
  const counts = Object.entries({ "Passwords": passwords, "Status": status, "Roles": roles, "Second factors": factors })
    .map(([title, counts]) =>
      `${title}: ${Object.entries(counts).map(([name, count]) => `${count} ${name}`).join(", ") || "none"}`
    );
  return columns.length === 0 ? [] : [`Columns: ${columns.join("; ")}`, ...counts, ...losses(report)];
}

function losses({ counts }: ImportReport): string[] {
  return Object.entries(counts.losses).map(([loss, count]) =>
    `Not carried over for ${counted(count, "user")}: ${loss}`
  );
}

function remarks({ ignoredColumns, notes }: ImportReport): string[] {
  return [
    ...ignoredColumns.length > 0 ? [`Ignored columns: ${ignoredColumns.join(", ")}`] : [],
    ...notes.map(({ line, count, message }) => `Line ${line}${count > 1 ? ` and ${count - 1} more` : ""}: ${message}`),
  ];
}

function refusal({ problems, problemCount }: ImportReport): string[] {
  const listed = problemCount > problems.length ? `, of which these are the first ${problems.length}` : "";
  return [
    ...problems.map(({ line, message }) => `line ${line}: ${message}`),
    `${counted(problemCount, "problem")}${listed}. Nothing was imported.`,
  ];
}
