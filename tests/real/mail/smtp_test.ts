import assert from "node:assert/strict";
import PostalMime from "postal-mime";
import { sendBySmtp } from "../../../src/features/mail/adapters/sending/nodemailer.ts";
import { smtpUrl } from "../../../src/adapters/settings/mail_parsers.ts";
import { type Api, ok, PASSWORD } from "../../support/api.ts";
import { certificates } from "../../support/certificates.ts";
import { linkIn, SMTP_PASSWORD, startSmtp } from "../../support/mail.ts";
import { Daemon, eventually, tempDirectory } from "../../support/process.ts";
import { testWith } from "../../support/programs.ts";
import { baton, isolated, listening, startService, taskArguments } from "../../support/service.ts";

const LOOPBACK = { names: "DNS:localhost,IP:127.0.0.1" };
const FROM = { BATON_MAIL_FROM: "Acme <login@example.com>" };
const MAIL = { from: { name: "", address: "a@example.com" }, to: "b@example.com", subject: "s", text: "t", html: "h" };

async function signUp(api: Api, username: string, headers = {}) {
  ok(await api.post("/signup", { username, password: PASSWORD, email: `${username}@example.com` }, { headers }), 201);
}

testWith(["openssl"], "a server sends its mail by SMTP", async (t) => {
  using data = tempDirectory();
  using tls = await certificates(LOOPBACK);
  await using smtp = await startSmtp({ tls: tls.path });
  const variables = { ...FROM, BATON_DATA_DIR: data.path, BATON_SMTP_URL: smtp.url() };
  await using service = await startService(variables);
  const { api } = service;

  await t.step("after STARTTLS and a password, with a link that works", async () => {
    await signUp(api, "alice");
    const mail = await smtp.take("alice@example.com");
    assert.deepEqual([mail.secure, mail.from], [true, { name: "Acme", address: "login@example.com" }]);
    ok(await api.post("/email/verify", { token: new URL(linkIn(mail)).searchParams.get("token") }), 204);
    ok(await api.login("alice@example.com"));
  });

  await t.step("a 4xx is tried again", async () => {
    smtp.refusals.push([451, "Greylisted"]);
    await signUp(api, "bob");
    await smtp.take("bob@example.com");
    assert.match(service.output, /delivery failed.*451 Greylisted/);
  });

  await t.step("a refusal to relay is tried again, since the settings may yet be mended", async () => {
    smtp.refusals.push([554, "5.7.1 Relay access denied"]);
    await signUp(api, "relayed");
    await smtp.take("relayed@example.com");
    assert.match(service.output, /delivery failed.*554 5\.7\.1/);
  });

  await t.step("a 5xx is given up and listed, until the operator has it tried again", async () => {
    smtp.refusals.push([550, "No such mailbox"]);
    await signUp(api, "carol");
    await eventually("it is given up", () => service.output.includes("delivery given up"));
    const { stdout } = await baton(variables, ["outbox", "list"]);
    assert.match(stdout, /given up .*550 No such mailbox\nmail: 0 waiting, 1 given up/);
    assert.deepEqual(smtp.mails, []);
    assert.match((await baton(variables, ["outbox", "retry"])).stdout, /^1 message will be tried again/);
    await smtp.take("carol@example.com");
  });

  await t.step("requests are answered while the mail server says nothing", async () => {
    const [{ connections }, logged] = [smtp, service.output.length];
    smtp.isSilent = true;
    await signUp(api, "dave");
    await eventually("the mail is under way", () => smtp.connections > connections);
    ok(await api.post("/password-reset/request", { username: "alice" }), 202);
    ok(await api.login("dave"));
    // A request that had waited for the mail would have come back only after its failure.
    assert.doesNotMatch(service.output.slice(logged), /delivery/);
  });

  await t.step("the log holds neither the password nor a link", () => {
    assert.doesNotMatch(service.output, /p@ss|p%40ss|bt1\./);
  });
});

testWith(["openssl"], "`mail test` sends at once, or says why not", async (t) => {
  using data = tempDirectory();
  using tls = await certificates(LOOPBACK);
  await using smtp = await startSmtp({ tls: tls.path, implicitTls: true });
  const test = (url: string) =>
    baton({ ...FROM, BATON_DATA_DIR: data.path, BATON_SMTP_URL: url }, ["mail", "test", "ada@example.com"]);

  await t.step("by smtps://", async () => {
    const { code, stdout, stderr } = await test(smtp.url());
    assert.deepEqual([code, stdout], [0, "The server has taken a mail for ada@example.com.\n"], stderr);
    assert.equal((await smtp.take("ada@example.com")).secure, true);
  });

  await t.step("a refused recipient is told in the server's words", async () => {
    smtp.refusals.push([554, "Relay access denied"]);
    const { code, stderr } = await test(smtp.url());
    assert.equal(code, 1);
    assert.match(stderr, /554 Relay access denied/);
  });

  await t.step("so is a wrong password, which is left out even if the server quotes it", async () => {
    const { code, stdout, stderr } = await test(smtp.url({ password: "hunter2/wrong" }));
    assert.equal(code, 1);
    assert.match(stderr, /535 We do not know app@example\.com/);
    assert.doesNotMatch(stdout + stderr, /hunter2/);
  });
});

testWith(["openssl"], "a server on another machine gets no password without TLS that can be trusted", async () => {
  using tls = await certificates(LOOPBACK);
  await using plain = await startSmtp();
  await using secured = await startSmtp({ tls: tls.path });
  const sendAfar = (url: string) => sendBySmtp(MAIL, { ...smtpUrl(url), isLoopback: false });
  await assert.rejects(sendAfar(plain.url()), /STARTTLS/);
  for (const ca of ["", "other.pem"]) await assert.rejects(sendAfar(secured.url({ ca })), /certificate|issuer/i);
  assert.deepEqual([plain.logins, secured.logins], [0, 0]);

  await sendAfar(secured.url());
  for (const url of [plain.url(), secured.url({ ca: "" })]) await sendBySmtp(MAIL, smtpUrl(url));
  assert.deepEqual([plain.mails.length, secured.mails.length], [1, 2]);
});

Deno.test("a refused login is not for good, and its error leaves the password out", async () => {
  await using smtp = await startSmtp();
  const password = `not ${SMTP_PASSWORD}`;
  await assert.rejects(sendBySmtp(MAIL, smtpUrl(smtp.url({ password }))), {
    name: "Error",
    message: "Invalid login: 535 We do not know app@example.com with (password), sent as (password)",
  });
});

Deno.test("BATON_MAIL_DIR gets a private .eml file with text and HTML, in the reader's language", async () => {
  using data = tempDirectory();
  const folder = `${data.path}/mail`;
  await using service = await startService({ BATON_DATA_DIR: data.path, BATON_MAIL_DIR: folder });
  await signUp(service.api, "alice", { "Accept-Language": "ko" });
  const { name } = await eventually(
    "there is a file",
    () => [...Deno.readDirSync(folder)].find(({ name }) => name.endsWith(".eml")),
  );
  const mail = await PostalMime.parse(Deno.readFileSync(`${folder}/${name}`));
  assert.deepEqual([mail.subject, mail.to?.[0].address], ["Baton 이메일 주소 확인", "alice@example.com"]);
  assert.match(linkIn(mail), /^http:\/\/localhost:8000\/account\/verify\?token=/);
  assert.equal(linkIn({ text: Deno.readTextFileSync(`${folder}/${name}`) }), linkIn(mail));
  assert.ok(mail.html!.includes(`href="${linkIn(mail)}"`));
  for (const part of [mail.text, mail.html]) assert.match(part!, /주소를 확인해 주세요/);
  assert.equal(Deno.statSync(`${folder}/${name}`).mode! & 0o777, 0o600);
});

Deno.test("nodemailer is loaded by the first mail, and never without mail settings", async () => {
  using data = tempDirectory();
  const nodemailer = "data:text/javascript,console.log('nodemailer is loaded'); export function createTransport() {}";
  Deno.writeTextFileSync(`${data.path}/map.json`, JSON.stringify({ imports: { nodemailer } }));
  for (const folder of ["", `${data.path}/mail`]) {
    const variables = { PORT: "0", BATON_BCRYPT_COST: "4", BATON_DATA_DIR: data.path, BATON_MAIL_DIR: folder };
    const args = taskArguments("start").toSpliced(1, 0, "--import-map=map.json", "--no-lock");
    await using service = await listening(new Daemon(Deno.execPath(), args, isolated(variables)));
    await service.api.session();
    assert.doesNotMatch(service.output, /nodemailer is loaded/);
    await signUp(service.api, folder ? "bob" : "carol");
    if (folder) await eventually("it is loaded", () => service.output.includes("nodemailer is loaded"));
    service.signal("SIGTERM");
    await service.exited;
    assert.equal(service.output.includes("nodemailer is loaded"), folder !== "");
  }
});

Deno.test("a mail server is greeted with the issuer's host, and a refusal of the sender is not final", async () => {
  await using smtp = await startSmtp();
  const send = (issuer = "https://login.example.com/auth") => sendBySmtp(MAIL, smtpUrl(smtp.url()), issuer);
  const names = {
    "https://login.example.com:8443/auth": "login.example.com",
    "http://192.0.2.7": "[192.0.2.7]",
    "http://[::1]:8000": "[ipv6:::1]",
  };
  for (const [issuer, name] of Object.entries(names)) {
    await send(issuer);
    assert.equal(smtp.greetedAs, name);
  }
  const refusals: [number, string, string][] = [
    [554, "Message rejected: Email address is not verified. The following identities failed the check", "Error"],
    [550, "5.4.5 Daily user sending limit exceeded.", "Error"],
    [550, "5.7.26 Unauthenticated email is not accepted", "Error"],
    [554, "5.2.252 SendAsDenied", "Error"],
    [550, "The from address does not match a verified Sender Identity", "Error"],
    [550, "5.1.1 No such user", "Undeliverable"],
    [554, "5.7.1 Message rejected as spam", "Undeliverable"],
    [552, "5.3.4 Message size exceeds fixed limit", "Undeliverable"],
  ];
  for (const [code, text, name] of refusals) {
    smtp.dataRefusals.push([code, text]);
    await assert.rejects(send(), { name }, text);
  }
});
