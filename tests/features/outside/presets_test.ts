// The replies have the shapes that each provider documents.
import assert from "node:assert/strict";
import { readSettings } from "../../../src/adapters/settings/settings.ts";
import { ok } from "../../support/api.ts";
import { alertOf } from "../../support/visitor.ts";
import { ADA, AS_ADMIN } from "../mail/support.ts";
import { CORP, CREDENTIALS, OTHER_JWK, withProviders } from "./support.ts";

const GITHUB = {
  query: { iss: "https://github.com/login/oauth" },
  replies: {
    "https://github.com/login/oauth/access_token": { access_token: "gho_x", scope: "user:email", token_type: "bearer" },
    "https://api.github.com/user": { login: "octocat", id: 583231, name: "The Octocat", email: "public@else.test" },
    "https://api.github.com/user/emails": [
      { email: "claimed@corp.test", primary: false, verified: false },
      { email: ADA, primary: true, verified: true, visibility: "private" },
    ],
  },
};
const gitHubWith = (url: string, reply: unknown) => ({ ...GITHUB, replies: { ...GITHUB.replies, [url]: reply } });

Deno.test("GitHub: the account is the numeric id, and the address the verified primary one", async () => {
  const { enter, mock } = await withProviders({ github: {} });
  const { user } = await enter(GITHUB);
  assert.partialDeepStrictEqual(user, { username: "octocat", name: "The Octocat", email: ADA });
  assert.equal(mock.calls[0].headers.get("Accept"), "application/json");
  assert.ok(mock.calls.every(({ headers }) => headers.has("User-Agent")));
  assert.equal(
    (await enter(gitHubWith("https://api.github.com/user", { login: "renamed", id: 583231 }))).user.id,
    user.id,
  );
  assert.equal((await enter(gitHubWith("https://api.github.com/user", { login: "octocat" }))).user, undefined);
});

Deno.test("GitHub: an error that comes as 200 is logged by its code, and an unverified address passes no domain limit", async () => {
  const { enter, log } = await withProviders({ github: { domains: ["corp.test"] } });
  await enter(gitHubWith("https://github.com/login/oauth/access_token", { error: "incorrect_client_credentials" }));
  assert.match(log.join(), /incorrect_client_credentials/);
  assert.match(alertOf((await enter(GITHUB)).page), /not allowed here/);
});

Deno.test("GitHub: every page of addresses is read, and a primary one that is not verified comes as that", async () => {
  const url = "https://api.github.com/user/emails";
  const page = (emails: object[], next: string) =>
    Response.json(emails, { headers: { Link: `<${url}?page=9>; rel="last", <${next}>; rel="next"` } });
  const first = [{ email: "other@else.test", primary: false, verified: true }];
  const paged = gitHubWith(url, page(first, `${url}?page=2`));
  const limited = await withProviders({ github: { domains: ["example.com"] } });
  const second = page([{ email: ADA, primary: true, verified: true }], "https://else.test/emails");
  assert.equal(
    (await limited.enter({ ...paged, replies: { ...paged.replies, [`${url}?page=2`]: second } })).user.email,
    ADA,
  );
  assert.ok(!limited.mock.calls.some(({ url }) => url.includes("else.test")));

  const { enter, api } = await withProviders({ github: {} });
  await enter(gitHubWith(url, [{ email: ADA, primary: true, verified: false }]));
  assert.partialDeepStrictEqual(ok(await api.get("/admin/users/octocat", AS_ADMIN)), {
    email: ADA,
    emailVerified: false,
  });
});

Deno.test("a login works just after the issuer has changed its key, and a known key is not read again", async () => {
  const { enter, mock } = await withProviders();
  for (const _ of [1, 2]) assert.ok((await enter()).user);
  const changed = {
    signing: "other key",
    replies: { [`${CORP}/jwks`]: { keys: [{ ...OTHER_JWK, kid: "one" }] } },
  } as const;
  assert.ok((await enter(changed)).user);
  assert.equal(mock.calls.filter(({ url }) => url.endsWith("/jwks")).length, 2);
  assert.equal((await enter({ ...changed, signing: undefined })).user, undefined);
});

Deno.test("Microsoft: the refusal of a single-tenant app is logged with what to set", async () => {
  const { enter, log } = await withProviders({ microsoft: {} });
  const metadata = { issuer: "https://login.microsoftonline.com/{tenantid}/v2.0" };
  await enter({
    metadata,
    query: { error: "invalid_request", error_description: "AADSTS50194: Application is not multi-tenant" },
  });
  assert.match(log.join(), /AADSTS50194: a single-tenant app needs `tenant`/);
});

Deno.test("Kakao: the secret goes in the body, no scope is named, and userinfo says whether the address is verified", async () => {
  const { enter, mock } = await withProviders({ kakao: {} });
  const sub = "9007199254740993";
  const { user, asked } = await enter({
    claims: { sub, nickname: "김 철수", email: ADA },
    userInfo: { email: ADA, email_verified: true },
  });
  assert.partialDeepStrictEqual(user, { username: "김.철수", name: "김 철수", email: ADA });
  const { form } = mock.calls.find(({ url }) => url === "https://kauth.kakao.com/token")!;
  assert.deepEqual([asked.get("scope"), form.get("client_secret")], [null, CREDENTIALS.clientSecret]);
  assert.notEqual((await enter({ claims: { sub: "9007199254740992" } })).user.id, user.id);
});

Deno.test("Naver: the state goes with the code, the profile is unwrapped, and its address is never verified", async () => {
  const { enter, mock, api } = await withProviders({ naver: {} });
  const naver = (profile: object) => ({
    replies: {
      "https://nid.naver.com/oauth2.0/token": {
        access_token: "AAAA",
        refresh_token: "c8ce",
        token_type: "bearer",
        expires_in: "3600",
      },
      "https://openapi.naver.com/v1/nid/me": profile,
    },
  });
  const response = { id: "32742776", nickname: "OpenAPI", name: "오픈 API", email: "openapi@naver.com" };
  const { asked } = await enter(naver({ resultcode: "00", message: "success", response }));
  assert.equal(mock.calls[0].form.get("state"), asked.get("state"));
  assert.partialDeepStrictEqual(ok(await api.get("/admin/users/OpenAPI", AS_ADMIN)), {
    email: response.email,
    emailVerified: false,
  });
  const masked = await enter(
    naver({ resultcode: "00", response: { id: "2", nickname: "hong***", email: "gildong@naver.com" } }),
  );
  assert.deepEqual([masked.user.username, masked.user.name], ["gildong", undefined]);
  assert.equal((await enter(naver({ resultcode: "024", message: "Authentication failed", response }))).user, undefined);
});

Deno.test("Google: only hd proves a domain, and only hd or Gmail a lasting address", async () => {
  const claims = { email: "ada@corp.test", email_verified: true };
  const limited = await withProviders({ google: { domains: ["Corp.test"] } });
  assert.equal((await limited.enter({ claims })).user, undefined);
  assert.equal((await limited.enter({ claims: { ...claims, hd: "corp.test" } })).user.email, "ada@corp.test");
  const { enter } = await withProviders({ google: {} });
  assert.equal((await enter({ claims })).user.email, undefined);
  assert.equal((await enter({ claims: { ...claims, sub: "2", email: "ada@gmail.com" } })).user.email, "ada@gmail.com");
});

Deno.test("Microsoft: the issuer has to be the token's own tenant's, or the one in the settings", async () => {
  const issuerOf = (tenant: string) => `https://login.microsoftonline.com/${tenant}/v2.0`;
  const of = (tid: string, more = {}) => ({
    metadata: { issuer: issuerOf("{tenantid}") },
    claims: { iss: issuerOf(tid), tid, email: ADA, ...more },
  });
  const { enter } = await withProviders({ microsoft: {} });
  const [first, second] = [(await enter(of("one"))).user, (await enter(of("two", { xms_edov: true }))).user];
  assert.deepEqual([first.id === second.id, first.email, second.email], [false, undefined, ADA]);
  assert.equal((await enter(of("one", { iss: issuerOf("two") }))).user, undefined);
  const limited = await withProviders({ microsoft: { tenant: "one" } });
  assert.equal((await limited.enter({ claims: of("two").claims })).user, undefined);
  assert.ok((await limited.enter({ claims: of("one").claims })).user);
});

Deno.test("a fault in BATON_PROVIDERS is named, and its secret is not", () => {
  const faults: [unknown, RegExp][] = [
    [[], /must be a JSON object/],
    [{ corp: CREDENTIALS }, /in corp: issuer is required/],
    [{ corp: { ...CREDENTIALS, issuer: "http://sso.test" } }, /https URL/],
    [{ corp: { ...CREDENTIALS, issuer: `${CORP}/.well-known/openid-configuration` } }, /must end before/],
    [{ google: { clientId: "a" } }, /clientSecret must be given/],
    [{ google: { ...CREDENTIALS, domain: "corp.test" } }, /takes only/],
    [{ google: { ...CREDENTIALS, domains: [] } }, /domains must be a list/],
    [{ google: { ...CREDENTIALS, tenant: "one" } }, /for microsoft alone/],
    [{ naver: { ...CREDENTIALS, domains: ["corp.test"] } }, /cannot be enforced/],
  ];
  for (const [value, expected] of faults) {
    assert.throws(
      () => readSettings({ BATON_PROVIDERS: JSON.stringify(value) }),
      ({ message }: Error) => expected.test(message) && !message.includes("the secret"),
    );
  }
});
