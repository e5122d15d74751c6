import { type Command, Option } from "commander";
import { listAudit } from "../../application/audit/list_audit.ts";
import type { PageRequest } from "../../domain/page.ts";
import { auditView } from "../json/records.ts";
import type { Run } from "./context.ts";
import { pageRequest, withPaging } from "./options.ts";
import { moreLines, shortTime, table } from "./output.ts";

export function addAuditCommand(program: Command, run: Run, types: readonly string[]): void {
  withPaging(program.command("audit").description("read the audit trail, newest first"))
    .option("--user <name>", "only events about this user")
    .addOption(new Option("--type <type>", "only events of this type").choices(types))
    .action((options: PageRequest & { user?: string; type?: string }) =>
      run(async ({ ports }) => {
        const json = auditView(
          await listAudit(ports, { ...pageRequest(options), username: options.user, type: options.type }),
        );
        const rows = json.events.map((
          event,
        ) => [shortTime(event.at), event.type, event.username, event.actor, event.address, event.detail]);
        return {
          json,
          lines: [...table(["TIME", "EVENT", "USER", "BY", "ADDRESS", "DETAIL"], rows), ...moreLines(json.nextCursor)],
        };
      })
    );
}
