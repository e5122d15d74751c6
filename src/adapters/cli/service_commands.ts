import type { Command } from "commander";
import type { Host } from "./context.ts";
import { print } from "./output.ts";

/** These two open no store in the usual way: they need no secret, and migrate nothing. */
export function addServiceCommands(program: Command, host: Host): void {
  program.command("health").description("exit with 0 if the server on this machine is ready").action(async () => {
    const { runHealth } = await import("./run_health.ts");
    print(await runHealth(await host.settings()), program.opts());
  });

  program.command("backup <file>").description("copy the SQLite store, even while it is in use, to a private file")
    .option("--force", "replace the file if it exists")
    .action(async (file: string, options: { force?: boolean }) => {
      const { runBackup } = await import("./run_backup.ts");
      print(await runBackup(await host.settings(), file, options), program.opts());
    });
}
