import type { Command } from "commander";
import { languageOf } from "../../domain/language.ts";
import type { Host } from "./context.ts";
import { tell } from "./exit.ts";
import { print } from "./output.ts";
import { strict } from "./repeated_flags.ts";

/** These open no store in the usual way: they need no secret, and migrate nothing. */
export function addServiceCommands(program: Command, host: Host): void {
  program.command("health").description("exit with 0 if the server on this machine is ready").action(async () => {
    const { runHealth } = await import("./run_health.ts");
    print(await runHealth(await host.settings()), program.opts());
  });

  strict(program.command("texts <language>")).description(
    "print every text of the pages and mails, as a file for BATON_TEXTS",
  )
    .action(async (tag: string) => {
      const settings = await host.settings();
      const language = languageOf(tag, settings.languages);
      if (!language) tell(`there are no texts for ${tag} yet, so these are the English ones.`);
      console.log(JSON.stringify((await host.texts(settings)()).messages(language ?? "en"), null, 2));
    });

  program.command("backup <file>").description("copy the SQLite store, even while it is in use, to a private file")
    .option("--force", "replace the file if it exists")
    .action(async (file: string, options: { force?: boolean }) => {
      const { runBackup } = await import("./run_backup.ts");
      print(await runBackup(await host.settings(), file, options), program.opts());
    });
}
