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

type Addressed = Pick<Mail, "to" | "subject" | "text" | "html"> & { from: { name: string; address: string } };

/**
 * What a refusal says when it is about the sender or their account, which may yet be mended: a status of RFC 3463 for a
 * bad sender, a sending limit or failed authentication, or the words of those who give none, as Amazon SES does.
 */
const ABOUT_SENDER =
  /\b5\.(1\.[78]|4\.5|2\.252|7\.(0|8|2[0-7]|60|515))\b|not verified|unverified|\b(sender|from)[ -](address|domain|identity)|(daily|sending|relay)\b.{0,30}\b(quota|limit|paused|suspended)|access denied: user|not authori[sz]ed to (send|perform)/i;

/** `issuer` gives the name to greet with. nodemailer's own, in a container, is [127.0.0.1], which some relays refuse. */
export async function sendBySmtp(mail: Addressed, target: SmtpTarget, issuer?: string): Promise<void> {
  const { host, port, implicitTls: secure, isLoopback, auth, caFile } = target;
  const transport = createTransport({
    name: issuer && greetingName(new URL(issuer).hostname),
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
    const isAboutSettings = error.responseCode === 530 || ABOUT_SENDER.test(error.message) ||
      (error.command === "RCPT TO" && /\b5\.7\.\d/.test(error.message));
    const isForGood = !isAboutSettings && (error.responseCode ?? 0) >= 500 &&
      /^(RCPT TO|DATA)$/.test(error.command ?? "");
    const message = withoutPassword(describeError(error), auth);
    throw isForGood ? new Undeliverable(message) : new Error(message);
  });
}

/** RFC 5321 section 4.1.3. */
function greetingName(hostname: string): string {
  if (hostname.startsWith("[")) return `[IPv6:${hostname.slice(1)}`;
  return /^[\d.]+$/.test(hostname) ? `[${hostname}]` : hostname;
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
