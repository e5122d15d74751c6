import type { Command } from "commander";
import type { Needs } from "../../application/ports/ports.ts";
import { emailProblem } from "../../domain/accounts/email.ts";
import { invalidRequest } from "../../domain/errors.ts";
import { isoTime } from "../json/records.ts";
import { createMailer } from "../mail/mailer.ts";
import { brandingOf } from "../settings/settings.ts";
import type { Host, Run } from "./context.ts";
import { counted } from "./counted.ts";
import { type Output, print, shortTime, table } from "./output.ts";

const LISTED = 50;

export function addOutboxCommands(outbox: Command, run: Run): void {
  outbox.command("list", { isDefault: true }).description("show the mail and events that are waiting or were given up")
    .action(() => run(({ ports }) => describeOutbox(ports)));

  outbox.command("retry").description("have everything that has failed tried again now").action(() =>
    run(async ({ ports }) => {
      const retried = await ports.outbox.retryAll(ports.clock.now());
      ports.outboxWorker.wake();
      return { json: { retried }, lines: [`${counted(retried, "message")} will be tried again.`] };
    })
  );
}

export function addMailCommands(mail: Command, host: Host): void {
  mail.command("test <address>").description("send a mail now, and show the server's refusal if there is one")
    .action(async (to: string, _: unknown, command: Command) => {
      const settings = await host.settings();
      const mailer = createMailer(settings, brandingOf(settings));
      if (!mailer) throw new Error("Mail is not set up. Set BATON_SMTP_URL and BATON_MAIL_FROM, or BATON_MAIL_DIR.");
      const message = emailProblem(to);
      if (message) throw invalidRequest([{ field: "address", message }]);
      await mailer.send({ type: "test", to, language: null }).catch(({ message }: Error) => {
        throw new Error(`No mail went by ${settings.mailDir ? "BATON_MAIL_DIR" : "BATON_SMTP_URL"}: ${message}`);
      });
      const line = settings.mailDir
        ? `Wrote a mail for ${to} to ${settings.mailDir}.`
        : `The server has taken a mail for ${to}.`;
      print({ json: { sent: to }, lines: [line] }, { json: command.optsWithGlobals().json === true });
    });
}

async function describeOutbox({ outbox }: Needs<"outbox">): Promise<Output> {
  const backlog = await outbox.backlog();
  const messages = (await outbox.list(LISTED)).map(({ id, kind, createdAt, dueAt, tries, lastError }) => (
    { id, kind, createdAt: isoTime(createdAt), nextTryAt: dueAt === null ? null : isoTime(dueAt), tries, lastError }
  ));
  const rows = messages.map((
    one,
  ) => [one.id, one.kind, shortTime(one.createdAt), one.tries, shortTime(one.nextTryAt ?? "given up"), one.lastError]);
  const totals = backlog.map(({ kind, waiting, failed }) => `${kind}: ${waiting} waiting, ${failed} given up`);
  return {
    json: { backlog, messages },
    lines: rows.length === 0
      ? ["The outbox is empty."]
      : [...table(["ID", "KIND", "CREATED", "TRIES", "NEXT TRY", "LAST ERROR"], rows), ...totals],
  };
}
