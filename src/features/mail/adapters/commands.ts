import type { Command } from "commander";
import type { Cli } from "../../../adapters/cli/context.ts";
import { print } from "../../../adapters/cli/output.ts";
import { emailProblem } from "../../../domain/accounts/email.ts";
import { invalidRequest } from "../../../domain/errors.ts";
import { createMailer } from "./sending/mailer.ts";

export function addCommands({ program, host }: Cli): void {
  const mail = program.command("mail").description("try the mail settings");
  mail.command("test <address>").description("send a mail now, and show the server's refusal if there is one")
    .action(async (to: string, _: unknown, command: Command) => {
      const settings = await host.settings();
      const mailer = createMailer(settings, host.texts(settings));
      if (!mailer) throw new Error("Mail is not set up. Set BATON_SMTP_URL and BATON_MAIL_FROM, or BATON_MAIL_DIR.");
      const message = emailProblem(to);
      if (message) throw invalidRequest([{ field: "address", message }]);
      await mailer.send({ type: "test", to, language: null, user: null }).catch(({ message }: Error) => {
        throw new Error(`No mail went by ${settings.mailDir ? "BATON_MAIL_DIR" : "BATON_SMTP_URL"}: ${message}`);
      });
      const line = settings.mailDir
        ? `Wrote a mail for ${to} to ${settings.mailDir}.`
        : `The server has taken a mail for ${to}.`;
      print({ json: { sent: to }, lines: [line] }, { json: command.optsWithGlobals().json === true });
    });
}
