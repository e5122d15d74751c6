import { Command } from "commander";
import { addAuditCommand } from "./audit_command.ts";
import { type FeatureCommands, type Host, runner } from "./context.ts";
import { addKeyCommands } from "./key_commands.ts";
import { addOutboxCommands } from "./outbox_commands.ts";
import { addServiceCommands } from "./service_commands.ts";
import { addSessionCommands, type SessionListing } from "./session_commands.ts";
import { addUserCommands } from "./user_commands.ts";

/** It throws where commander would print an error and exit, so run it with `runCommandLine`. */
export function createProgram(host: Host, features: readonly FeatureCommands[]): Command {
  const program = new Command("baton")
    .description(
      "A self-hosted login service. Every command reads the server's settings, from the environment or .env.",
    )
    .option("--json", "print JSON, for scripts")
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  const run = runner(program, host);

  program.command("serve").description("run the service").action(() => host.serve());
  program.command("migrate").description("bring the database up to date ahead of time; serve does it too").action(() =>
    run(async ({ migrate }) => {
      const schemaVersion = await migrate();
      return { json: { schemaVersion }, lines: [`The database is at schema version ${schemaVersion}.`] };
    }, { createsStore: true })
  );
  addServiceCommands(program, host);
  const user = program.command("user").description("manage users; id:ID serves in place of a name");
  addUserCommands(user, run);
  const listed: SessionListing[] = [];
  addSessionCommands(program.command("session").description("see and end sessions"), run, listed);
  addKeyCommands(program.command("key").description("manage signing keys"), run);
  addOutboxCommands(program.command("outbox").description("see and retry undelivered mail and events"), run);
  addAuditCommand(program, run, host.auditTypes);
  for (const feature of features) {
    feature.addCommands({ program, user, run, host, listWithSessions: (list) => listed.push(list) });
  }
  return program;
}
