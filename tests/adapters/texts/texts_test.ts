import assert from "node:assert/strict";
import { flatten } from "../../../src/adapters/texts/catalogue.ts";
import { ADA, mailing } from "../../features/mail/support.ts";
import { NAVIGATION, PASSWORD } from "../../support/api.ts";
import { tempDirectory } from "../../support/process.ts";
import { ROOT } from "../../support/service.ts";
import { PHRASEBOOK } from "../../support/texts.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";

const speaking = (language) => ({ headers: { ...NAVIGATION, "Accept-Language": language } });

async function withTexts(files, options = {}) {
  using folder = tempDirectory();
  for (const [name, texts] of Object.entries(files)) {
    Deno.writeTextFileSync(`${folder.path}/${name}`, typeof texts === "string" ? texts : JSON.stringify(texts));
  }
  return await mailing({ texts: folder.path, productName: "Acme", ...options });
}

Deno.test("one file rewords a text or adds a language, and what it lacks is English", async () => {
  const { api } = await withTexts({
    "en.json": { logIn: "Sign in to {product}", password: "Passphrase" },
    "pt.json": { logIn: "Entrar", problems: { enterPassword: "Digite a senha." } },
    "pt_BR.json": { "logIn": "Acessar", "mail.forgotLink": "Esqueceu?" },
  });
  const page = (language) => api.get("/account/login", speaking(language));
  const headings = await Promise.all(["en", "fr", "pt-PT", "pt-br,en;q=0.5", "ko"].map(page));
  assert.deepEqual(headings.map(headingOf), ["Sign in to Acme", "Sign in to Acme", "Entrar", "Acessar", "로그인"]);
  assert.match(headings[3].text, /lang="pt-BR".*Passphrase.*Esqueceu\?/s);
  const refusal = await api.call("POST", "/account/login", { form: { username: "ada" }, ...speaking("pt-BR") });
  assert.match(refusal.text, /Digite a senha\./);
});

Deno.test("a wrong key, placeholder or file is named at start-up", async () => {
  const cases = [
    [
      { "de.json": { logInn: "x", mails: { reset: { subjekt: "x" } } } },
      /de\.json: logInn is not a key.*\n.*mails\.reset\.subjekt/,
    ],
    [
      { "de.json": { resetLead: "Für {nam}." } },
      /resetLead has the placeholder \{nam\}, and can have only \{name\}, \{product\}/,
    ],
    [{ "de.json": { "mails.verify.lead": "Hallo {name}" } }, /mails\.verify\.lead has the placeholder \{name\}/],
    [{ "de.json": { "factors.fewCodes": "{count, plural, other {{n}}}" } }, /has the placeholder \{n\}/],
    [{ "de.json": { logIn: "An{melden" } }, /logIn is not ICU MessageFormat/],
    [{ "fr.json": { logIn: "l'{product}" } }, /logIn has an apostrophe/],
    [{ "de.json": { logIn: 3 } }, /logIn must be one line of text/],
    [{ "de.json": { "mails.test.subject": "a\r\nBcc: e@evil.test" } }, /must be one line of text/],
    [{ "de.json": '{"__proto__": {"logIn": "x"}}' }, /__proto__\.logIn is not a key/],
    [{ "de.json": "{" }, /de\.json that is not JSON/],
    [{ "german.json": {} }, /german\.json, whose name is not that of a language/],
    [{}, /no file such as de\.json/],
  ];
  for (const [files, message] of cases) await assert.rejects(withTexts(files), message);
  await assert.rejects(withTexts({ "de.json": {} }, { language: "fr" }), /BATON_LANGUAGE must be auto, en, ko or de/);
});

Deno.test("an operator's text stays text on a page, in a refusal and in a mail", async () => {
  const markup = '<img src=x onerror="alert(1)">';
  const { api, signup, mails } = await withTexts({
    "en.json": { "logIn": markup, "show": markup, "mails.verify.lead": markup, "refusals.login.title": markup },
  });
  await signup("ada", ADA);
  const [mail] = await mails();
  const pages = await Promise.all(["/account/login", "/me"].map((path) => api.get(path, speaking("en"))));
  for (const html of [mail.html, ...pages.map(({ text }) => text)]) {
    assert.ok(html.includes("&lt;img src=x") && !html.includes("<img src=x"), html);
  }
  assert.ok(mail.text.startsWith(markup));
});

Deno.test("plurals, dates and the direction follow the language", async () => {
  const { api, add, askReset, mails, clock } = await withTexts({
    "pl.json": { passwordHint: "{length, plural, one {# znak} few {# znaki} many {# znaków} other {# znaku}}" },
    "ar.json": { "mails.reset.lead": "حساب {name}" },
  }, { passwordMinLength: 22 });
  assert.match((await api.get("/account/signup", speaking("pl"))).text, /<html lang="pl">.*22 znaki/s);
  assert.match(
    (await api.get("/account/signup", speaking("ar"))).text,
    /<html lang="ar" dir="rtl".*\u2066Already have an account\?\u2069/s,
  );
  await add(ADA, { username: "ada" });
  const visitor = new Visitor(api);
  await visitor.logIn("ada");
  const month = new Intl.DateTimeFormat("pl", { month: "short", timeZone: "UTC" }).format(clock.now());
  assert.match((await visitor.go("/account?ui_locales=pl")).text, new RegExp(`\\d ${month}\\S* \\d{4}`));
  await askReset(ADA, { headers: { "Accept-Language": "ar" } });
  const [{ html, text }] = await mails();
  assert.ok(html.includes('dir="rtl"') && text.includes("\u2068ada\u2069"));
});

Deno.test("the German example has every text, and is used for pages, errors and mails", async () => {
  const { api, mails } = await mailing({ texts: `${ROOT}examples/texts` });
  const keys = flatten(JSON.parse(Deno.readTextFileSync(`${ROOT}examples/texts/de.json`))).map(([key]) => key);
  assert.deepEqual(keys.sort(), ["$comment", ...Object.keys(PHRASEBOOK.messages("en"))].sort());
  const refusal = await api.call("POST", "/account/login", {
    form: { username: "a", password: "b" },
    ...speaking("de-AT"),
  });
  assert.match(refusal.text, /Benutzername oder Passwort ist falsch/);
  await api.post("/signup", { username: "ada", email: ADA, password: PASSWORD }, {
    headers: { "Accept-Language": "de" },
  });
  const [mail] = await mails();
  assert.deepEqual([mail.subject, mail.language], ["Bestätigen Sie Ihre Adresse für Baton", "de"]);
  assert.match(mail.text, /Gültigkeit: 1 Tag\./);
});

Deno.test("an embedding app's sendMail gets enough to write its own mail", async () => {
  const { add, askReset, mails, api, signup } = await mailing({ mailLogin: "on" });
  const { id } = await add(ADA, { username: "ada", name: "Ada" });
  await askReset(ADA, { headers: { "Accept-Language": "ko" } });
  await api.post("/login/code/request", { email: ADA });
  await signup("Buy pills", "bob@example.com");
  const sent = Object.fromEntries((await mails()).map((mail) => [mail.type, mail]));
  assert.deepEqual([sent.reset.language, sent.reset.user], ["ko", { id, email: ADA, username: "ada", name: "Ada" }]);
  assert.ok(sent.reset.text.includes(sent.reset.link) && sent.reset.link.includes("/account/reset?token="));
  assert.deepEqual([/^\d{6}$/.test(sent.code.code), sent.code.link], [true, undefined]);
  assert.equal(sent.verify.user.username, "Buy pills");
  assert.doesNotMatch(JSON.stringify(sent.verify), /pills/);
});
