import type { Command } from "commander";
import type { Needs } from "../../application/ports/ports.ts";
import { isoTime } from "../json/records.ts";
import type { Run } from "./context.ts";
import { counted } from "./counted.ts";
import { type Output, shortTime, table } from "./output.ts";

const LISTED = 50;

export function addOutboxCommands(outbox: Command, run: Run): void {
  outbox.command("list", { isDefault: true }).description("show the mail and events that are waiting or were given up")
    .action(() => run(({ ports }) => describeOutbox(ports)));

  outbox.command("retry").description("have everything that has failed tried again now").action(() =>
    run(async ({ ports }) => {
      const retried = await ports.outbox.retryAll(ports.clock.now(), ports.outboxWorker.finalKinds);
      ports.outboxWorker.wake();
      return { json: { retried }, lines: [`${counted(retried, "message")} will be tried again.`] };
    })
  );
}

async function describeOutbox({ outbox }: Needs<"outbox">): Promise<Output> {
  const backlog = await outbox.backlog();
  const messages = (await outbox.list(LISTED)).map(({ id, kind, receiver, createdAt, dueAt, tries, lastError }) => (
    {
      id,
      kind,
      receiver: receiver || undefined,
      createdAt: isoTime(createdAt),
      nextTryAt: dueAt === null ? null : isoTime(dueAt),
      tries,
      lastError,
    }
  ));
  const rows = messages.map((
    one,
  ) => [
    one.id,
    [one.kind, one.receiver].filter(Boolean).join(" "),
    shortTime(one.createdAt),
    one.tries,
    shortTime(one.nextTryAt ?? "given up"),
    one.lastError,
  ]);
  const totals = backlog.map(({ kind, waiting, failed }) => `${kind}: ${waiting} waiting, ${failed} given up`);
  return {
    json: { backlog, messages },
    lines: rows.length === 0
      ? ["The outbox is empty."]
      : [...table(["ID", "KIND", "CREATED", "TRIES", "NEXT TRY", "LAST ERROR"], rows), ...totals],
  };
}
