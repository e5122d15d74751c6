import assert from "node:assert/strict";
import { ADA, AS_ADMIN, NEW_PASSWORD } from "../features/mail/support.ts";
import { withProviders } from "../features/outside/support.ts";
import { ok, PASSWORD, refused } from "../support/api.ts";
import { Visitor } from "../support/visitor.ts";

const TERMS = "https://shop.test/terms";
const ticked = (acceptTerms) => acceptTerms ? { acceptTerms: "on" } : {};

/** Each goes as far as it is let. */
const WAYS = {
  async "the API"({ api, mails, verify }, { email, acceptTerms }) {
    await api.post("/signup", { username: "ada", email, password: PASSWORD, acceptTerms });
    for (const { link } of await mails()) await verify(new URL(link).searchParams.get("token"));
  },
  async "the pages"({ api, mails }, { email, acceptTerms }) {
    const visitor = new Visitor(api);
    const fields = { username: "ada", email, password: PASSWORD, ...ticked(acceptTerms) };
    await visitor.submit(await visitor.go("/account/signup"), fields);
    for (const { link } of await mails()) await visitor.submit(await visitor.go(link));
  },
  async "a provider"({ enter }, { email, acceptTerms }) {
    const { visitor, page } = await enter({ claims: { email, email_verified: true } });
    if (page.url.pathname === "/account/terms") await visitor.submit(page, ticked(acceptTerms));
  },
  async "a code"({ askCode, useCode }, { email, acceptTerms }) {
    const { ticket, code = "000000" } = await askCode(email);
    await useCode({ ticket, code, acceptTerms });
  },
  async "a code on the pages"({ api, mails }, { email, acceptTerms }) {
    const visitor = new Visitor(api);
    const page = await visitor.submit(await visitor.go("/account/code"), { email });
    const code = (await mails())[0]?.code ?? "000000";
    const next = await visitor.submit(page, { code });
    if (next.text.includes(TERMS)) await visitor.submit(next, { code, ...ticked(acceptTerms) });
  },
};

Deno.test("allowed domains and terms hold on every way in", async () => {
  const attempts = [
    { email: "ada@example.com.evil.test", acceptTerms: true },
    { email: "ada@sub.example.com", acceptTerms: true },
    { email: ADA, acceptTerms: false },
    { email: "ada@EXAMPLE.com", acceptTerms: true },
  ];
  for (const loginBy of ["username", "email"]) {
    for (const [name, way] of Object.entries(WAYS)) {
      if (loginBy === "username" && name.includes("code")) continue;
      const baton = await withProviders(undefined, {
        loginBy,
        mailLogin: "on",
        signupDomains: ["example.com"],
        termsUrl: TERMS,
      });
      for (const attempt of attempts) {
        assert.deepEqual(ok(await baton.api.get("/admin/users", AS_ADMIN)).users, [], `${name} by ${loginBy}`);
        await way(baton, attempt);
      }
      const { users } = ok(await baton.api.get("/admin/users", AS_ADMIN));
      assert.deepEqual(
        users.map(({ emailVerified, termsAcceptedAt }) => [emailVerified, termsAcceptedAt]),
        [[true, new Date(baton.clock.now()).toISOString()]],
        `${name} by ${loginBy}`,
      );
    }
  }
});

Deno.test("a refusal names the rule, and an address cannot be moved out of the domains", async () => {
  const { api, add, patchOwn, patch } = await withProviders(undefined, {
    signupDomains: ["example.com"],
    termsUrl: TERMS,
  });
  const signup = (more) => api.post("/signup", { username: "ada", password: PASSWORD, ...more });
  refused(await signup({ email: "ada@evil.test", acceptTerms: true }), 403, "signup_closed");
  for (const [more, field] of [[{ email: ADA }, "acceptTerms"], [{ acceptTerms: true }, "email"]]) {
    assert.equal(refused(await signup(more), 400, "invalid_request").errors[0].field, field);
  }
  await add(ADA, { username: "ada" });
  const session = ok(await api.login("ada"));
  refused(await patchOwn(session, { email: "ada@evil.test", password: PASSWORD }), 403, "signup_closed");
  ok(await patch("ada", { email: "ada@partner.test", emailVerified: true }));
  ok(await patchOwn(session, { name: "Ada", email: "ada@partner.test" }));
});

Deno.test("an invitee accepts the terms with the invitation", async () => {
  const { api, link, reset, askCode, useCode } = await withProviders(undefined, { termsUrl: TERMS, mailLogin: "on" });
  ok(await api.post("/admin/users", { username: "ada", email: ADA }, AS_ADMIN), 201);
  const visitor = new Visitor(api);
  const token = await link();
  refused(await reset(token), 400, "invalid_request");
  const page = await visitor.go(`/account/reset?token=${token}`);
  assert.equal((await visitor.submit(page, { newPassword: NEW_PASSWORD })).status, 400);
  await visitor.submit(page, { newPassword: NEW_PASSWORD, acceptTerms: "on" });
  await api.post("/admin/users", { username: "bob", email: "bob@example.com" }, AS_ADMIN);
  const asked = await askCode("bob@example.com");
  for (let press = 0; press < 6; press++) refused(await useCode(asked), 400, "invalid_request");
  ok(await useCode({ ...asked, acceptTerms: true }));
  assert.deepEqual(ok(await api.get("/admin/users", AS_ADMIN)).users.map((user) => "termsAcceptedAt" in user), [
    true,
    true,
  ]);
});

Deno.test("rules that are set while a signup's link is on its way hold for it", async () => {
  const before = await withProviders(undefined, { loginBy: "email" });
  await before.api.post("/signup", { email: ADA, password: PASSWORD });
  const token = await before.link();
  refused(
    await (await withProviders(undefined, { loginBy: "email", termsUrl: TERMS }, before)).verify(token),
    400,
    "invalid_request",
  );
  for (const rule of [{ signup: "closed" }, { signupDomains: ["acme.test"] }]) {
    refused(
      await (await withProviders(undefined, { loginBy: "email", ...rule }, before)).verify(token),
      403,
      "signup_closed",
    );
  }
});
