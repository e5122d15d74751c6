import { Buffer } from "node:buffer";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { createTransport, type SendMailOptions } from "nodemailer";
import { describeError } from "../../../../adapters/log/logger.ts";
import type { SmtpTarget } from "../../../../adapters/settings/mail_parsers.ts";
import type { Mail } from "../../../../adapters/settings/options.ts";
import { Undeliverable } from "../../../../domain/outbox/message.ts";

/** For each step. All of them together have to fit the mailer's own limit. */
const STEP_TIMEOUT_MS = 10_000;

type Addressed = Mail & { from: { name: string; address: string } };

export async function sendBySmtp(mail: Addressed, target: SmtpTarget): Promise<void> {
  const { host, port, implicitTls: secure, isLoopback, auth, caFile } = target;
  const transport = createTransport({
    host,
    port,
    secure,
    auth,
    requireTLS: !secure && !isLoopback,
    // A server on this machine may be spoken to in plain text, so its self-made certificate is no reason to stop.
    tls: { ca: caFile && await readFile(caFile), rejectUnauthorized: secure || !isLoopback || caFile !== undefined },
    dnsTimeout: STEP_TIMEOUT_MS,
    connectionTimeout: STEP_TIMEOUT_MS,
    greetingTimeout: STEP_TIMEOUT_MS,
    socketTimeout: 2 * STEP_TIMEOUT_MS,
  });
  await transport.sendMail(optionsOf(mail)).catch((error: Error & { responseCode?: number; command?: string }) => {
    // A 5xx to the login or the sender is about the settings, which may yet be mended. Postfix gives those at RCPT TO.
    const isAboutSettings = error.responseCode === 530 ||
      (error.command === "RCPT TO" && /\b5\.7\.\d/.test(error.message));
    const isForGood = !isAboutSettings && (error.responseCode ?? 0) >= 500 &&
      /^(RCPT TO|DATA)$/.test(error.command ?? "");
    const message = withoutPassword(describeError(error), auth);
    throw isForGood ? new Undeliverable(message) : new Error(message);
  });
}

/** A server may quote the login that it refuses, decoded or as AUTH PLAIN and AUTH LOGIN sent it. */
function withoutPassword(message: string, auth: SmtpTarget["auth"]): string {
  if (!auth?.pass) return message;
  const encoded = [`\0${auth.user}\0${auth.pass}`, auth.pass].map((text) => Buffer.from(text).toString("base64"));
  return [...encoded, auth.pass].reduce((text, secret) => text.replaceAll(secret, "(password)"), message);
}

/** The file appears whole, and only its owner can read the link in it. */
export async function saveAsFile(mail: Addressed, directory: string): Promise<void> {
  // Not quoted-printable, which would break the link for someone who reads the file as text.
  const raw = `Content-Type: text/plain; charset=utf-8\nContent-Transfer-Encoding: 8bit\n\n${mail.text}`;
  const { message } = await createTransport({ streamTransport: true, buffer: true, newline: "windows" }).sendMail(
    { ...optionsOf(mail), text: { raw } },
  );
  const path = join(directory, `${new Date().toISOString().replaceAll(":", "")}-${crypto.randomUUID().slice(0, 8)}`);
  await mkdir(directory, { recursive: true, mode: 0o700 });
  await writeFile(`${path}.partial`, message as Buffer, { mode: 0o600 });
  await rename(`${path}.partial`, `${path}.eml`);
}

function optionsOf(mail: Addressed): SendMailOptions {
  // As text, the recipient would be parsed again, and could turn into several. RFC 3834 keeps auto-replies away.
  return { ...mail, to: { name: "", address: mail.to }, headers: { "Auto-Submitted": "auto-generated" } };
}
