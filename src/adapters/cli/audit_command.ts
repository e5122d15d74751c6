import { type Command, Option } from "commander";
import { listAudit } from "../../application/accounts/list_audit.ts";
import type { PageRequest } from "../../domain/page.ts";
import { auditView } from "../json/records.ts";
import { withTimes } from "../json/time_range.ts";
import type { Run } from "./context.ts";
import { pageRequest, withPaging } from "./options.ts";
import { moreLines, shortTime, table } from "./output.ts";

export function addAuditCommand(program: Command, run: Run, types: readonly string[]): void {
  withPaging(program.command("audit").description("read the audit trail, newest first"))
    .option("--user <name>", "only events about this user")
    .option("--actor <name>", "only what this user did, or one such as (cli)")
    .option("--from <time>", "only from this date or time on, in UTC unless it says otherwise")
    .option("--to <time>", "only up to and including this date or time")
    .addOption(new Option("--type <type>", "only events of this type").choices(types))
    .action((options: PageRequest & Partial<Record<"user" | "actor" | "type" | "from" | "to", string>>) =>
      run(async ({ ports }) => {
        const json = auditView(
          await listAudit(ports, { ...withTimes(options), ...pageRequest(options), username: options.user }),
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
