import { Buffer } from "node:buffer";
import { buffer } from "node:stream/consumers";
import PostalMime, { type Email } from "postal-mime";
import { SMTPServer } from "smtp-server";
import { eventually, freePort } from "./process.ts";

export const SMTP_PASSWORD = "p@ss/w:rd #100%?é";

/** An SMTP server that asks for a password. `tls` is a folder of `certificates()`; without it there is no STARTTLS. */
export async function startSmtp({ tls = "", implicitTls = false } = {}) {
  const port = freePort();
  const refusal = (responseCode: number, text: string) => Object.assign(new Error(text), { responseCode });
  const server = new SMTPServer({
    ...tls
      ? { key: Deno.readTextFileSync(`${tls}/server.key`), cert: Deno.readTextFileSync(`${tls}/server.pem`) }
      : { disabledCommands: ["STARTTLS"], allowInsecureAuth: true },
    secure: implicitTls,
    disableReverseLookup: true,
    closeTimeout: 1,
    onConnect(_, done) {
      smtp.connections++;
      if (!smtp.isSilent) done();
    },
    onAuth({ username, password }, _, done) {
      smtp.logins++;
      if (username === "app@example.com" && password === SMTP_PASSWORD) return done(null, { user: username });
      const sent = Buffer.from(`\0${username}\0${password}`).toString("base64");
      done(refusal(535, `We do not know ${username} with ${password}, sent as ${sent}`));
    },
    onRcptTo(_address, _, done) {
      const next = smtp.refusals.shift();
      done(next && refusal(...next));
    },
    async onData(stream, { secure, envelope, hostNameAppearsAs }, done) {
      smtp.greetedAs = hostNameAppearsAs;
      const mail = await PostalMime.parse(await buffer(stream) as Buffer<ArrayBuffer>);
      const next = smtp.dataRefusals.shift();
      if (next) return done(refusal(...next));
      smtp.mails.push({ ...mail, secure, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
  });
  const smtp = {
    mails: [] as (Email & { secure: boolean; recipients: string[] })[],
    /** The replies to the next recipients. */
    refusals: [] as [code: number, text: string][],
    /** The replies to the next mails, once they have been read. */
    dataRefusals: [] as [code: number, text: string][],
    greetedAs: "",
    /** It takes connections and never greets. */
    isSilent: false,
    connections: 0,
    logins: 0,
    url: ({ password = SMTP_PASSWORD, ca = "ca.pem" } = {}) =>
      `${implicitTls ? "smtps" : "smtp"}://app%40example.com:${encodeURIComponent(password)}@127.0.0.1:${port}` +
      (tls && ca ? `?ca=${tls}/${ca}` : ""),
    /** Takes the first such mail out of `mails`. */
    async take(to: string, subject = /./) {
      const mail = await eventually(
        `${to} has a mail like ${subject}`,
        () => smtp.mails.find((mail) => mail.recipients.includes(to) && subject.test(mail.subject!)),
      );
      return smtp.mails.splice(smtp.mails.indexOf(mail), 1)[0];
    },
    [Symbol.asyncDispose]: () => new Promise<void>((resolve) => server.close(resolve)),
  };
  // A client that refuses the certificate hangs up.
  server.on("error", () => {});
  await new Promise<void>((resolve) => server.listen(port, "127.0.0.1", resolve));
  return smtp;
}

export function linkIn({ text }: { text?: string }) {
  return /^http\S+token=\S+/m.exec(text!)![0];
}
