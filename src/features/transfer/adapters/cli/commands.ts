import { type Command, InvalidArgumentError, Option } from "commander";
import type { Cli } from "../../../../adapters/cli/context.ts";
import { UsageError } from "../../../../adapters/cli/failure.ts";
import type { TransferPorts } from "../../application/user_imports.ts";
import { DATE_ORDERS } from "../files/fields/dates.ts";
import { fieldNamed, FIELDS } from "../files/fields/names.ts";
import type { ColumnChoices } from "../files/records/columns.ts";
import { encodingNamed } from "./code_pages.ts";
import type { ExportOptions } from "./run_export.ts";
import type { ImportOptions } from "./run_import.ts";

/** The work is loaded on use, so that its parsers slow no other command. */
export function addCommands({ user, run }: Cli<TransferPorts>): void {
  user.command("import <file>")
    .description("add users with their password hashes from another system's export; - is standard input")
    .option("--dry-run", "show what was understood, and change nothing")
    .option("--skip-existing", "leave alone the users whose names Baton already has")
    .option("--column <field=name>", `read ${FIELDS.join(", ")} from another column, or from none`, collectColumn)
    .option(
      "--ignore <column>",
      "set a column aside",
      (name: string, earlier: string[] = []) => [...earlier, ...name.split(",")],
    )
    .option(
      "--header <names>",
      "the columns of a table that has no header, such as id,username,password_hash",
      (text) => text.split(",").map((name) => name.trim()),
    )
    .option("--role <old=new>", "rename a role, or with nothing after = drop it", collectRename)
    .option("--verified-emails", "take addresses as verified where the file does not say")
    .option("--drop-unknown-hashes", "bring users whose hash Baton cannot check in without a password")
    .option("--firebase-signer-key <base64>", "from Firebase's password hash parameters", parseBase64)
    .option("--firebase-salt-separator <base64>", "the same", parseBase64)
    .option("--firebase-rounds <number>", "the same", parseCount)
    .option("--firebase-mem-cost <number>", "the same", parseCount)
    .option("--spring-pbkdf2 <digest,rounds,salt bytes[,secret]>", "if they are not Spring's defaults", parseSpring)
    .option("--encoding <name>", "of a file that is not Unicode, such as cp949 or windows-1252", parseEncoding)
    .addOption(new Option("--date-order <order>", "for dates such as 01/02/2024").choices(DATE_ORDERS))
    .option("--time-zone <zone>", "for times that name none, such as Asia/Seoul (default: UTC)", parseTimeZone)
    .action(async (file: string, _: unknown, command: Command) => {
      const { runImport } = await import("./run_import.ts");
      const options = command.opts<ImportOptions>();
      await run((context) => runImport(context, file, options), { createsStore: !options.dryRun });
    });

  user.command("export [file]")
    .description("write every user with their hash to a file that only you can read, or to standard output")
    .addOption(new Option("--format <format>", "(default: csv for a .csv file, else jsonl)").choices(["jsonl", "csv"]))
    .option("--force", "replace the file if it exists")
    .action(async (file: string | undefined, options: ExportOptions) => {
      const { runExport } = await import("./run_export.ts");
      await run((context) => runExport(context, file ?? "-", options));
    });
}

function collectColumn(text: string, earlier: ColumnChoices = {}): ColumnChoices {
  const [, name = "", column] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  const field = fieldNamed(name);
  if (field) return { ...earlier, [field]: column };
  throw new InvalidArgumentError(`Give one of ${FIELDS.join(", ")}, then = and your column, as in username=login.`);
}

function collectRename(text: string, earlier: ReadonlyMap<string, string> = new Map()): Map<string, string> {
  const [, old, renamed] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (old) return new Map(earlier).set(old, renamed);
  throw new InvalidArgumentError("Give the file's role, then = and Baton's, as in authenticated=user.");
}

function parseEncoding(text: string): string {
  const encoding = encodingNamed(text);
  if (encoding) return encoding;
  throw new InvalidArgumentError("Give an encoding such as cp949, windows-1252, shift_jis or utf-16le.");
}

function parseTimeZone(text: string): string {
  try {
    return new Temporal.ZonedDateTime(0n, text).timeZoneId;
  } catch {
    throw new InvalidArgumentError("Give a zone such as Asia/Seoul, or an offset such as +09:00.");
  }
}

/** Not an `InvalidArgumentError`, whose message would repeat the key. */
function parseBase64(text: string): string {
  if (/^[\w+/-]*={0,2}$/.test(text)) return text;
  throw new UsageError("Firebase's signer key and salt separator are base64, as its console shows them.");
}

function parseCount(text: string): number {
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number from 1 to 99.");
}

function parseSpring(text: string): ImportOptions["springPbkdf2"] {
  const [, digest, rounds, saltBytes, secret = ""] = /^(sha1|sha256|sha512),(\d+),(\d+)(?:,(.*))?$/s.exec(text) ?? [];
  if (digest) return { digest, rounds: Number(rounds), saltBytes: Number(saltBytes), secret };
  throw new UsageError(
    "--spring-pbkdf2 takes sha1, sha256 or sha512, the rounds and the salt's bytes, as in sha256,310000,16.",
  );
}
