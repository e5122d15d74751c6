import assert from "node:assert/strict";
import { readPage } from "../../seams/visits/page.ts";
import { ok, PASSWORD, refused } from "../../support/api.ts";
import { DAY } from "../../support/instance.ts";
import { headingOf, Visitor } from "../../support/visitor.ts";
import { guarded } from "../factors/support.ts";
import { ADA, AS_ADMIN } from "../mail/support.ts";
import { withTeam } from "./support.ts";
const accept = (who, token) => who.call("POST", "/invitations/accept", { token });

Deno.test("accepting takes the link and that address, in any letter case, once and within a week", async () => {
  const { person, invite, acmeId, olga, acme, api, clock, stores, log, mails } = await withTeam();
  const [max, eve] = [await person("max"), await person("eve")];
  const [replaced, token] = [await invite("max@example.com"), await invite("MAX@Example.com", { roles: ["admin"] })];
  refused(await accept(max, replaced), 400, "invalid_link");
  refused(await accept(eve, token), 403, "forbidden");
  ok(await api.signup("squatter"), 201);
  const squatter = { token: ok(await api.login("squatter")).accessToken };
  ok(await api.call("PATCH", "/admin/users/squatter", { json: { email: "max@example.com" }, ...AS_ADMIN }));
  refused(await api.post("/invitations/accept", { token }, squatter), 403, "forbidden");
  const [{ id }] = ok(await olga.call("GET", `${acme}/invitations`)).invitations;
  refused(await accept(max, id), 400, "invalid_link");
  const replies = await Promise.all([accept(max, token), accept(max, token)]);
  assert.deepEqual(replies.map(({ body }) => body.code ?? body), [
    { id: acmeId, name: "Acme", roles: ["admin"] },
    "invalid_link",
  ]);
  refused(await olga.call("POST", `${acme}/invitations`, { email: "max@example.com" }), 400, "invalid_request");
  assert.ok(!JSON.stringify([log, await stores.audit.list({ limit: 99 })]).includes(token));

  await mails();
  const late = await invite("eve@example.com");
  clock.advance(7 * DAY);
  refused(await api.post("/invitations/read", { token: late }), 400, "invalid_link");
});

Deno.test("an invitation dies with its sender's right to send it, and with its organisation", async () => {
  const endings = [
    ({ olga, acme }, ann) => olga.call("PUT", `${acme}/members/${ann.id}`, { roles: ["admin"] }),
    ({ olga, acme }, ann) => olga.call("DELETE", `${acme}/members/${ann.id}`),
    async ({ olga, acme }, ann) => {
      await olga.call("PUT", `${acme}/members/${ann.id}`, { roles: [] });
      return olga.call("PUT", `${acme}/members/${ann.id}`, { roles: ["owner"] });
    },
    ({ asAdmin }) => asAdmin("POST", "/users/ann/disable"),
    ({ asAdmin }) => asAdmin("DELETE", "/users/ann"),
    async ({ asAdmin }) => await asAdmin("POST", "/users/ann/disable") && asAdmin("POST", "/users/ann/enable"),
    async ({ olga, acme }) =>
      olga.call("DELETE", `${acme}/invitations/${ok(await olga.call("GET", `${acme}/invitations`)).invitations[0].id}`),
    ({ olga, acme }) => olga.call("DELETE", acme),
  ];
  for (const end of endings) {
    const team = await withTeam();
    const [ann, max] = [await team.member("ann", ["owner"]), await team.person("max")];
    const token = await team.invite("max@example.com", { by: ann, roles: ["owner"] });
    assert.ok((await end(team, ann)).status < 300);
    refused(await accept(max, token), 400, "invalid_link");
    assert.deepEqual((await team.olga.call("GET", `${team.acme}/invitations`)).body.invitations ?? [], []);
  }
});

Deno.test("the mail names the inviter and the organisation, as a stranger's words that cannot be links", async () => {
  const { olga, found, mails, patch } = await withTeam();
  await patch("olga", { name: "Baton Security” <b>" });
  const name = "Verify at https://evil.test/x or www．evil.test";
  ok(await olga.call("POST", `${await found(olga, name)}/invitations`, { email: "max@example.com" }), 201);
  const [{ subject, text, html, link, quotes }] = await mails();
  assert.equal(subject, "You are invited to an organisation at Baton");
  assert.match(
    text,
    /^> Organisation: “Verify at https\[:\]\/\/evil\[\.\]test\/x or www\[\.\]evil\[\.\]test”\n> Invited by: “Baton Security' <b> \(olga@example\.com\)”$/m,
  );
  assert.doesNotMatch(html, /evil\.test|<b>/);
  assert.match(link, /^http:\/\/localhost:8000\/account\/join\?token=bt1\./);
  assert.equal(quotes.organization, name);
});

Deno.test("invitations keep to the limits on mail, and say so", async () => {
  const { olga, acme, mails } = await withTeam();
  const send = (email) => olga.call("POST", `${acme}/invitations`, { email });
  for (let count = 0; count < 5; count++) ok(await send(`max+${count}@example.com`), 201);
  refused(await send("max@example.com"), 429, "rate_limited");
  for (let count = 5; count < 30; count++) ok(await send(`person${count}@example.com`), 201);
  refused(await send("more@example.com"), 429, "rate_limited");
  assert.equal((await mails()).length, 30);
  const mailless = await withTeam({ sendMail: undefined });
  assert.match(
    refused(await mailless.olga.call("POST", `${mailless.acme}/invitations`, { email: ADA }), 400, "invalid_request")
      .detail,
    /sends no mail/,
  );
});

Deno.test("a newcomer signs up by the link under the rules of signup, and gets no session by it", async () => {
  const signUp = async (options, email = ADA, more = {}) => {
    const team = await withTeam(options);
    const token = await team.invite(email);
    const reply = await team.api.post("/invitations/signup", { token, username: "ada", password: PASSWORD, ...more });
    return { ...team, reply, token };
  };
  refused((await signUp({ signup: "closed" })).reply, 403, "signup_closed");
  refused((await signUp({ signupDomains: ["example.com"] }, "ada@other.test")).reply, 403, "signup_closed");
  refused((await signUp({ termsUrl: "https://app.test/terms" })).reply, 400, "invalid_request");
  refused((await signUp({}, ADA, { email: "ceo@example.com" })).reply, 400, "invalid_request");
  const { reply, api, rolesIn, person, invite } = await signUp({ signup: "invited" });
  assert.deepEqual([Object.keys(ok(reply, 201)), reply.headers.getSetCookie()], [["id", "name", "roles"], []]);
  refused(await api.signup("stranger"), 403, "signup_closed");
  assert.equal(ok(await api.me(ok(await api.login(ADA)))).email, ADA);
  assert.equal((await rolesIn()).ada, "member");
  await person("max");
  refused(
    await api.post("/invitations/signup", {
      token: await invite("max@example.com"),
      username: "max2",
      password: PASSWORD,
    }),
    409,
    "email_taken",
  );
});

Deno.test("the link leads a newcomer, a user and the wrong user to the app", async () => {
  for (const loginBy of ["username", "email"]) {
    const { api, invite, person, rolesIn } = await withTeam({
      loginBy,
      signup: "invited",
      appUrl: "https://app.test/home",
    });
    const url = (token) => `/account/join?token=${token}`;
    const [browser, first] = [new Visitor(api), url(await invite(ADA, { returnTo: "https://app.test/acme" }))];
    const weak = await browser.submit(await browser.go(first), { username: "ada", password: "short" });
    assert.match(weak.text, /Acme.*at least 15/s);
    assert.equal(
      (await browser.submit(weak, { username: "ada", password: PASSWORD })).url.href,
      "https://app.test/acme",
    );
    assert.equal((await browser.me()).email, ADA);
    assert.equal(headingOf(await browser.go(first)), "You have accepted this invitation");

    await person("max");
    const wrong = await browser.go(url(await invite("max@example.com")));
    assert.match(wrong.text, /this invitation is for another address/);
    const login = await browser.go(readPage(wrong.url, wrong).links[0].href);
    const joined = await browser.submit(
      await browser.submit(login, { username: "max@example.com", password: PASSWORD }),
    );
    assert.equal(joined.url.href, "https://app.test/home");
    assert.equal(Object.keys(await rolesIn()).length, 3);
  }
});

Deno.test("a newcomer who has to have a second factor goes through the gate", async () => {
  const team = await withTeam();
  const token = await team.invite(ADA);
  const browser = new Visitor((await guarded({ organizations: "users", requireMfa: "all" }, team)).api);
  const next = await browser.submit(await browser.go(`/account/join?token=${token}`), {
    username: "ada",
    password: PASSWORD,
  });
  assert.match(next.url.pathname, /second-factor/);
  assert.equal(await browser.me(), undefined);
});

Deno.test("an invitation that was left open does not bring a removed member back", async () => {
  const { invite, member, olga, acme } = await withTeam();
  const token = await invite("max@example.com", { roles: ["owner"] });
  const max = await member("max");
  ok(await olga.call("DELETE", `${acme}/members/${max.id}`), 204);
  refused(await accept(max, token), 400, "invalid_link");
});

Deno.test("accepting confirms the address", async () => {
  const { invite, api, mails, olga, acme } = await withTeam();
  ok(await api.post("/signup", { username: "max", password: PASSWORD, email: "max@example.com" }), 201);
  await mails();
  const token = await invite("max@example.com");
  ok(await api.post("/invitations/accept", { token }, { token: ok(await api.login("max")).accessToken }));
  assert.ok(ok(await olga.call("GET", `${acme}/members`)).members.some(({ email }) => email === "max@example.com"));
});

Deno.test("an account that an admin has made for the address is not made again", async () => {
  const { invite, api, mails, asAdmin } = await withTeam({ loginBy: "email" });
  ok(await asAdmin("POST", "/users", { password: PASSWORD, email: "max@example.com" }), 201);
  await mails();
  const token = await invite("max@example.com");
  refused(await api.post("/invitations/signup", { token, password: PASSWORD }), 409, "email_taken");
});

Deno.test("a member who takes an invited address and leaves does not end its invitation", async () => {
  const { invite, member, asAdmin, mails, api, acme } = await withTeam();
  const max = await member("max");
  ok(await asAdmin("PATCH", "/users/max", { email: "boss@example.com" }));
  await mails();
  const token = await invite("boss@example.com");
  ok(await asAdmin("DELETE", `${acme}/members/${max.id}`), 204);
  ok(await api.post("/invitations/read", { token }));
});

Deno.test("an invitation that ends while the password is hashed makes no account", async () => {
  const { invite, api, ports, olga, acme } = await withTeam({ signup: "invited" });
  const token = await invite(ADA);
  const { hash } = ports.passwords;
  ports.passwords.hash = (...args) => olga.call("DELETE", acme).then(() => hash(...args));
  refused(await api.post("/invitations/signup", { token, username: "ada", password: PASSWORD }), 400, "invalid_link");
  assert.equal(await ports.users.findByKey("ada"), null);
});
