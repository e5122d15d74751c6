import { CLI, type CommandContext } from "../../../../adapters/cli/context.ts";
import { counted } from "../../../../adapters/cli/counted.ts";
import { interruption } from "../../../../adapters/cli/interruption.ts";
import type { Output } from "../../../../adapters/cli/output.ts";
import { privateStdout, type Write, writePrivateFile } from "../../../../adapters/cli/private_file.ts";
import { exportUsers } from "../../application/export_users.ts";
import { EXPORT_FORMATS } from "../files/format_users.ts";
import { SqliteNameSorter } from "../stores/name_sorter.ts";

export interface ExportOptions {
  format?: keyof typeof EXPORT_FORMATS;
  force?: boolean;
}

/** On standard output (`-`) the users are all that is printed. */
export async function runExport(
  { ports }: CommandContext,
  path: string,
  options: ExportOptions,
): Promise<Output | undefined> {
  const format = EXPORT_FORMATS[options.format ?? (/\.csv$/i.test(path) ? "csv" : "jsonl")];
  using stop = interruption("Interrupted. The export is not complete.");

  using sorter = new SqliteNameSorter(stop.signal);
  async function fill(write: Write): Promise<number> {
    await write(format.header);
    return exportUsers({ ...ports, sorter }, (users) => {
      stop.signal.throwIfAborted();
      return write(format.rows(users));
    }, CLI);
  }

  if (path === "-") return void await fill(privateStdout());
  const exported = await writePrivateFile(path, fill, { replace: options.force === true });
  return { json: { exported, file: path }, lines: [`Exported ${counted(exported, "user")} to ${path}.`] };
}
