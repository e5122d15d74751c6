import { type ImportReport, importUsers } from "../../application/transfer/import_users.ts";
import type { ColumnChoices } from "../user_files/fields/columns.ts";
import type { DateOrder } from "../user_files/fields/dates.ts";
import { readUserFile } from "../user_files/read_user_file.ts";
import { CLI, type Workplace } from "./context.ts";
import { counted } from "./counted.ts";
import { FailureWithReport } from "./failure.ts";
import { pacedCollector } from "./garbage_collector.ts";
import { openInput } from "./input_file.ts";
import { interruption } from "./interruption.ts";
import type { Output } from "./output.ts";
import { ProgressBar } from "./progress_bar.ts";

export interface ImportOptions {
  dryRun?: boolean;
  skipExisting?: boolean;
  column?: ColumnChoices;
  role?: ReadonlyMap<string, string>;
  encoding?: string;
  dateOrder?: DateOrder;
  timeZone?: string;
}

export async function runImport(workplace: Workplace, path: string, options: ImportOptions): Promise<Output> {
  const report = await importFile(workplace, path, options);
  const json = { dryRun: options.dryRun === true, ...report };
  if (report.problemCount === 0) return { json, lines: [outcome(report, options), ...remarks(report)] };
  throw new FailureWithReport(refusal(report).join("\n"), json);
}

async function importFile(workplace: Workplace, path: string, options: ImportOptions): Promise<ImportReport> {
  const { column: columns, dryRun, skipExisting } = options;
  using input = await openInput(path);
  using bar = new ProgressBar(input.size);
  using stop = interruption("Interrupted. Nothing was imported.");
  const collect = pacedCollector();
  const bytes = input.chunks(stop.signal, (length) => {
    bar.advance(length);
    collect(length);
  });
  return await importUsers(
    { ...workplace.ports, imports: await workplace.openImports() },
    readUserFile(bytes, workplace.settings, {
      encoding: options.encoding,
      columns,
      roleRenames: options.role,
      dates: { order: options.dateOrder, timeZone: options.timeZone },
    }),
    {
      caller: CLI,
      dryRun,
      skipExisting,
      signal: stop.signal,
      onWait: () => console.error("baton: Waiting for another import to end, or to be cleared if it was killed."),
    },
  );
}

function outcome({ imported, skipped }: ImportReport, { dryRun }: ImportOptions): string {
  const users = counted(imported, "user") + (skipped > 0 ? `, skipping ${skipped} that Baton already has` : "");
  return dryRun ? `Would import ${users}. Nothing was changed.` : `Imported ${users}.`;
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
